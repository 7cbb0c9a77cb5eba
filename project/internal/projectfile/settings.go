package projectfile

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
	"github.com/midenpkg/midenpkg/manifest"
)

// Settings are what [package.metadata.midenpkg] says of a release.
type Settings struct {
	Namespace string
	Provided  []string
	About     manifest.About // its Readme is a path from the working folder
}

// DependenciesKey is the table of requirements and keys among the settings.
const DependenciesKey = "dependencies"

// SettingsPath is the place of midenpkg's table in f.
func (f *File) SettingsPath() []string {
	if f.IsWorkspace() {
		return []string{"workspace", "package", "metadata", "midenpkg"}
	}
	return []string{"package", "metadata", "midenpkg"}
}

// Settings returns those of a package. A key that it lacks is taken from its workspace.
func (f *File) Settings() (*Settings, error) {
	s := &Settings{}
	for _, from := range []*File{f.Workspace, f} {
		if from == nil {
			continue
		}
		if err := from.applySettings(s); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (f *File) applySettings(s *Settings) error {
	table := f.Root.Get(f.SettingsPath()...)
	if table == nil {
		return nil
	}
	if table.Kind != tomltree.Table {
		return f.At(table.ValueAt, "%q must be a table, not %s", table.Key, table.Kind)
	}
	texts := map[string]*string{
		"namespace": &s.Namespace, "description": &s.About.Description, "license": &s.About.License,
		"repository": &s.About.Repository, "readme": &s.About.Readme,
	}
	lists := map[string]*[]string{"authors": &s.About.Authors, "keywords": &s.About.Keywords, "provided": &s.Provided}
	for _, n := range table.Children {
		var err error
		switch {
		case n.Key == DependenciesKey:
			continue
		case texts[n.Key] != nil:
			*texts[n.Key], err = f.text(n)
		case lists[n.Key] != nil:
			*lists[n.Key], err = f.texts(n)
		default:
			known := slices.Sorted(maps.Keys(texts))
			return f.unknownKey(n, slices.Concat(known, slices.Sorted(maps.Keys(lists)), []string{DependenciesKey}))
		}
		if err != nil {
			return err
		}
		if err := s.check(n.Key); err != nil {
			return f.At(n.ValueAt, "%v", err)
		}
		if n.Key == "readme" {
			s.About.Readme = filepath.Join(f.Dir, filepath.FromSlash(s.About.Readme))
			if err := f.checkReadme(s.About.Readme); err != nil {
				return f.At(n.ValueAt, "%v", err)
			}
		}
	}
	return nil
}

// check runs after each key, so that a fault is that key's.
func (s *Settings) check(key string) error {
	about := s.About
	switch key {
	case "namespace":
		return manifest.CheckName(s.Namespace + "/name")
	case "license":
		return manifest.CheckLicense(about.License)
	case "readme": // inside the project, or a stranger's sources could publish any file
	default:
		about.Readme = ""
	}
	return about.Validate()
}

// checkReadme keeps a stranger's sources from publishing another file through a link.
// A member may link to a file of its workspace.
func (f *File) checkReadme(path string) error {
	if _, err := os.Stat(path); err != nil {
		return nil //nolint:nilerr // reading it says what is wrong
	}
	inside, ok := regfile.Within(f.Dir, path)
	if !ok && f.Workspace != nil {
		inside, ok = regfile.Within(f.Workspace.Dir, path)
	}
	if !ok {
		return errors.New("the readme is a link that leads out of the project; copy the file in")
	}
	if named := secrets.ByName([]string{filepath.ToSlash(inside)}); len(named) > 0 {
		return fmt.Errorf("the readme would give away a secret: %s", named[0])
	}
	return nil
}

func (f *File) unknownKey(n *tomltree.Node, known []string) error {
	fault := f.At(n.KeyAt, "unknown key %.80q in [%s]", n.Key, strings.Join(f.SettingsPath(), "."))
	if near := diag.Suggest(n.Key, known); near != "" {
		return fault.WithHint("did you mean %q?", near)
	}
	return fault.WithHint("the choices are: %s", strings.Join(known, ", "))
}
