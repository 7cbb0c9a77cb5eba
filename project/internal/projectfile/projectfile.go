// Package projectfile reads miden-project.toml, the manifest of the Miden compiler.
// It takes what midenpkg needs and leaves the rest to the compiler. Start with [Load].
package projectfile

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/pelletier/go-toml/v2"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	// Name is the file's name in a project's folder.
	Name = "miden-project.toml"

	// MaxBytes caps the file, which is read whole.
	MaxBytes = 4 << 20
)

// A File is the manifest of one package, or of a workspace.
type File struct {
	Dir, Path string
	Data      []byte // as it is saved
	*tomltree.Document

	Workspace *File // that of which this package is a member, or nil

	Name    string   // of the package; "" for a workspace
	Outputs []string // the names of the packages that its targets compile to
	Members []string // of a workspace: their folders
}

// Exists reports whether dir is a project. A folder with a manifest.toml is a package folder, whatever else it holds.
func Exists(dir string) bool {
	_, packageErr := os.Lstat(filepath.Join(dir, manifest.FileName))
	_, projectErr := os.Lstat(filepath.Join(dir, Name))
	return packageErr != nil && projectErr == nil
}

// Load reads the file in dir, and that of the workspace above it.
func Load(dir string) (*File, error) {
	f, err := read(dir)
	if err != nil || f.IsWorkspace() {
		return f, err
	}
	f.Workspace, err = workspaceOf(dir)
	return f, err
}

// IsWorkspace reports whether the file lists members and is no package itself.
func (f *File) IsWorkspace() bool { return f.Root.Get("workspace") != nil }

// Packages returns the members of a workspace, or else f itself.
func (f *File) Packages() ([]*File, error) {
	if !f.IsWorkspace() {
		return []*File{f}, nil
	}
	var members []*File
	for _, dir := range f.Members {
		member, err := read(dir)
		if err != nil {
			return nil, err
		}
		if member.IsWorkspace() {
			return nil, member.At(member.Root.Get("workspace").KeyAt, "a member of the workspace %s cannot be a workspace itself", f.Path)
		}
		member.Workspace, members = f, append(members, member)
	}
	return members, nil
}

// workspaceOf looks only at the nearest file above dir, as the compiler does.
func workspaceOf(dir string) (*File, error) {
	self, err := os.Stat(dir)
	if err != nil {
		return nil, err
	}
	below := self
	for above := filepath.Join(dir, ".."); ; above = filepath.Join(above, "..") {
		info, err := os.Stat(above)
		if err != nil || os.SameFile(info, below) {
			return nil, nil //nolint:nilerr // the top, or a folder that is closed to us
		}
		below = info
		if _, err := os.Lstat(filepath.Join(above, Name)); err != nil {
			continue
		}
		outer, err := read(above)
		if err != nil {
			return nil, err
		}
		for _, member := range outer.Members {
			if info, err := os.Stat(member); err == nil && os.SameFile(info, self) {
				return outer, nil
			}
		}
		return nil, nil
	}
}

func read(dir string) (*File, error) {
	path := filepath.Join(dir, Name)
	data, err := regfile.Read(path, MaxBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, diag.Cause(err))
	}
	return Parse(dir, data)
}

// Parse reads the content of the file in dir. It does not look for a workspace.
func Parse(dir string, data []byte) (*File, error) {
	f := &File{Dir: dir, Path: filepath.Join(dir, Name), Data: data}
	text, err := textfile.Decode(f.Path, data)
	if err != nil {
		return nil, err
	}
	var faults diag.List
	if f.Document, faults = tomltree.Parse(f.Path, text); len(faults) > 0 {
		return nil, faults.Err()
	}
	if f.IsWorkspace() {
		members, err := f.texts(f.Root.Get("workspace", "members"))
		for _, member := range members {
			f.Members = append(f.Members, filepath.Join(dir, filepath.FromSlash(member)))
		}
		return f, err
	}
	if f.Name, err = f.text(f.Root.Get("package", "name")); err != nil {
		return nil, err
	} else if f.Name == "" {
		return nil, f.At(tomltree.Span{}, "there is neither a [package] with a name nor a [workspace]")
	}
	return f, f.readTargets(text)
}

// readTargets needs the TOML decoder, because the tree leaves arrays of tables empty.
func (f *File) readTargets(text string) error {
	var targets struct {
		Bin []struct{ Name string }
	}
	if bins := f.Root.Get("bin"); bins != nil {
		if err := toml.Unmarshal([]byte(text), &targets); err != nil {
			return f.At(bins.KeyAt, "the [[bin]] targets cannot be read: %v", err)
		}
	}
	if f.Root.Get("lib") != nil || len(targets.Bin) == 0 {
		f.Outputs = append(f.Outputs, f.Name)
	}
	for _, bin := range targets.Bin {
		f.Outputs = append(f.Outputs, f.Name+":"+cmp.Or(bin.Name, f.Name))
	}
	return nil
}

// text returns a string, or "" for a nil node.
func (f *File) text(n *tomltree.Node) (string, error) {
	if n == nil {
		return "", nil
	}
	if n.Kind != tomltree.String {
		return "", f.At(n.ValueAt, "%q must be a string, not %s", n.Key, n.Kind)
	}
	return n.Text, nil
}

func (f *File) texts(n *tomltree.Node) (texts []string, err error) {
	if n == nil {
		return nil, nil
	}
	if n.Kind != tomltree.Array {
		return nil, f.At(n.ValueAt, "%q must be an array of strings, not %s", n.Key, n.Kind)
	}
	for _, item := range n.Items {
		text, err := f.text(item)
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
	}
	return texts, nil
}
