package project

import (
	"bytes"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project/internal/projectfile"
)

// compilerTable is where the compiler finds a package's dependencies.
const compilerTable = "dependencies"

// A member is the miden-project.toml of one package, as it is being edited.
type member struct {
	*projectfile.File
	saved        *projectfile.File // as it is on disk
	requirements []manifest.Dependency
	depsPath     string // the way from its folder to .midenpkg/deps, with slashes
}

func newMember(file *projectfile.File, rootDir string) (*member, error) {
	requirements, err := file.Requirements()
	if err != nil {
		return nil, err
	}
	if err := file.CheckTables(compilerTable); err != nil {
		return nil, err
	}
	up, err := filepath.Rel(file.Dir, rootDir)
	if err != nil {
		return nil, err
	}
	return &member{File: file, saved: file, requirements: requirements, depsPath: path.Join(filepath.ToSlash(up), ownFolder, depsSubfolder)}, nil
}

func (m *member) isEdited() bool { return !bytes.Equal(m.Data, m.saved.Data) }

// accept takes the result of an edit, if it still parses.
func (m *member) accept(data []byte, err error) error {
	if err != nil {
		return err
	}
	file, err := projectfile.Parse(m.Dir, data)
	if err != nil {
		return fmt.Errorf("%s is laid out in a way that midenpkg cannot add to, and is left as it is: %w", m.Path, err)
	}
	m.File = file
	m.requirements, err = file.Requirements()
	return err
}

func (m *member) setRequirement(d manifest.Dependency) error {
	return m.accept(edit.SetIn(m.Data, m.RequirementsPath(), d))
}

func (m *member) removeRequirement(name string) (manifest.Dependency, error) {
	var names []string
	for _, d := range m.requirements {
		if d.Name == name {
			return d, m.accept(edit.RemoveFrom(m.Data, m.RequirementsPath(), name))
		}
		names = append(names, d.Name)
	}
	err := fmt.Errorf("%s has no requirement %s under [%s]", m.Path, name, strings.Join(m.RequirementsPath(), "."))
	near := diag.Suggest(name, names)
	// The entry under [dependencies] has the Miden name, without the namespace.
	if i := slices.IndexFunc(names, func(full string) bool { return path.Base(full) == name }); i >= 0 {
		near = names[i]
	}
	if near != "" {
		err = diag.WithHint(err, "did you mean %s?", near)
	}
	return manifest.Dependency{}, err
}

// isOwnEntry knows midenpkg's entries by their path, so the file needs no marker.
func isOwnEntry(entry *tomltree.Node) bool {
	written := path.Clean(strings.ReplaceAll(textOf(entry.Get("path")), `\`, "/"))
	folder := path.Dir(written)
	for strings.HasPrefix(folder, "../") {
		folder = strings.TrimPrefix(folder, "../")
	}
	return folder == path.Join(ownFolder, depsSubfolder) && path.Ext(written) == maspSuffix
}

func textOf(n *tomltree.Node) string {
	if n == nil {
		return ""
	}
	return n.Text
}

func (m *member) ownEntries() []*tomltree.Node {
	table := m.Root.Get(compilerTable)
	if table == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(table.Children), func(entry *tomltree.Node) bool { return !isOwnEntry(entry) })
}

// setEntries leaves one entry of midenpkg's in [dependencies] for each of the packages, and no other.
func (m *member) setEntries(packages []*maspFile) error {
	needed := map[string]bool{}
	for _, p := range packages {
		needed[p.name] = true
		if entry := m.saved.Root.Get(compilerTable, p.name); entry != nil && !isOwnEntry(entry) {
			return m.saved.At(entry.KeyAt, "this entry of yours has the name of %s, which midenpkg is to pin here", p.node.ID()).
				WithHint("the compiler takes one package of each name; remove the entry, or the requirement that leads to %s", p.node.Name)
		}
		file, entry := path.Join(m.depsPath, p.file), m.Root.Get(compilerTable, p.name)
		if textOf(entry.Get("path")) == file && textOf(entry.Get("version")) == p.pin {
			continue
		}
		if err := m.accept(edit.SetPath(m.Data, p.name, file, p.pin)); err != nil {
			return err
		}
	}
	for _, entry := range m.ownEntries() {
		if needed[entry.Key] {
			continue
		}
		if err := m.accept(edit.Remove(m.Data, entry.Key)); err != nil {
			return err
		}
	}
	return nil
}
