package projectfile

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

var requirementKeys = []string{"version", "digest", "key", "provided"}

// RequirementsPath is the place of the table that says what midenpkg is to fetch.
func (f *File) RequirementsPath() []string { return append(f.SettingsPath(), DependenciesKey) }

// Requirements returns the entries of that table, sorted by name.
func (f *File) Requirements() (requirements []manifest.Dependency, _ error) {
	path := f.RequirementsPath()
	if err := f.CheckTables(path...); err != nil {
		return nil, err
	}
	// A misspelt table would drop its keys without a word.
	if err := f.applySettings(&Settings{}); err != nil {
		return nil, err
	}
	table := f.Root.Get(path...)
	if table == nil {
		return nil, nil
	}
	if f.IsWorkspace() {
		return nil, f.At(table.KeyAt, "a workspace has no requirements of its own").
			WithHint("write them under [package.metadata.midenpkg.dependencies] in each member that needs them")
	}
	for _, entry := range table.Children {
		d, err := f.requirement(entry)
		if err != nil {
			return nil, err
		}
		alone := manifest.Manifest{Name: "project", Version: "0.0.0", Dependencies: []manifest.Dependency{d}}
		if err := alone.Validate(); err != nil {
			return nil, f.At(entry.KeyAt, "%v", err)
		}
		requirements = append(requirements, d)
	}
	slices.SortFunc(requirements, func(a, b manifest.Dependency) int { return strings.Compare(a.Name, b.Name) })
	return requirements, nil
}

// CheckTables demands that each key on the way to path is a table, where it is there at all.
func (f *File) CheckTables(path ...string) error {
	for depth := range path {
		if n := f.Root.Get(path[:depth+1]...); n != nil && n.Kind != tomltree.Table {
			return f.At(n.KeyAt, "%q must be a table, not %s", n.Key, n.Kind)
		}
	}
	return nil
}

func (f *File) requirement(entry *tomltree.Node) (d manifest.Dependency, err error) {
	d.Name = entry.Key
	if entry.Kind != tomltree.Table {
		d.Requirement, err = f.text(entry)
		return d, err
	}
	for _, n := range entry.Children {
		switch n.Key {
		case "version":
			d.Requirement, err = f.text(n)
		case "key":
			d.Key, err = f.text(n)
		case "digest":
			d.Digest, err = f.digest(n)
		case "provided":
			if d.Provided = n.Text == "true"; n.Kind != tomltree.Bool {
				err = f.At(n.ValueAt, "%q must be %s, not %s", n.Key, tomltree.Bool, n.Kind)
			}
		default:
			fault := f.At(n.KeyAt, "unknown key %.80q in dependency %.80q", n.Key, entry.Key)
			err = fault.WithHint("the choices are: %s", strings.Join(requirementKeys, ", "))
			if near := diag.Suggest(n.Key, requirementKeys); near != "" {
				err = fault.WithHint("did you mean %q?", near)
			}
		}
		if err != nil {
			return d, err
		}
	}
	if d.Requirement == "" {
		return d, f.At(entry.KeyAt, "dependency %.80q needs a version", entry.Key).WithHint(`add version = "1.0.0"`)
	}
	return d, nil
}

func (f *File) digest(n *tomltree.Node) (*manifest.Digest, error) {
	text, err := f.text(n)
	if err != nil {
		return nil, err
	}
	digest, err := manifest.ParseDigest(text)
	if err != nil {
		return nil, f.At(n.ValueAt, "%v", err)
	}
	return &digest, nil
}
