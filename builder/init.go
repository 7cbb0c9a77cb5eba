package builder

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/wit"
)

const (
	firstVersion = "0.1.0"

	// plainNamespace is the WIT namespace of a package whose name has none.
	plainNamespace = "local"

	manifestTemplate = `[package]
name = %q
version = %q

# Put the compiled code in lib/. For a program, write [bin] and its entrypoint here.
[lib]

[dependencies]
%s`

	witTemplate = `package %s:%s@%s;

/// What the package offers.
interface api {
    /// The sum of two numbers.
    add: func(a: u32, b: u32) -> u32;
}

world main {
    export api;
}
`
)

// InitOptions adjust [Init].
type InitOptions struct {
	// Name is the package's name. The default is that of the WIT that is
	// there already, or else is made from the folder's.
	Name string
}

// An InitResult describes a package folder that was started.
type InitResult struct {
	Dir     string   `json:"path"`
	Name    string   `json:"name"`
	Version string   `json:"version"`
	Files   []string `json:"files"` // those written, relative to Dir
}

// Init makes dir, which need not exist, a package folder that builds. It
// replaces no file: if there is a manifest, the error matches [fs.ErrExist]. WIT
// that is there already is kept: it gives the version, and the packages it uses
// become dependencies.
func Init(dir string, opts InitOptions) (*InitResult, error) {
	dir = cmp.Or(dir, ".")
	prune, err := atomicfs.MakeFolder(dir)
	if err != nil {
		return nil, err
	}
	defer prune()
	atomicfs.Sweep(dir)
	f, err := source.OpenFolder(dir, dir)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if f.Has(manifest.FileName) {
		return nil, diag.WithHint(f.Fault(manifest.FileName, fs.ErrExist), "this is a package folder already; `midenpkg build` packs it")
	}

	own, err := f.ExistingWIT()
	if err != nil {
		return nil, err
	}
	result := &InitResult{Dir: dir, Version: firstVersion}
	if result.Name, err = packageName(dir, opts.Name, own); err != nil {
		return nil, err
	}
	var files []atomicfs.NewFile
	add := func(name, text string) {
		result.Files = append(result.Files, name)
		files = append(files, atomicfs.NewFile{Path: filepath.Join(dir, name), Data: []byte(text), Perm: 0o666})
	}
	var dependencies string
	if own == nil {
		add(source.WITFile, firstWIT(result.Name))
	} else {
		dependencies = dependencyLines(own.Dependencies())
		if version := own.Name().Version; manifest.CheckVersion(version) == nil {
			result.Version = version
		}
	}
	add(manifest.FileName, fmt.Sprintf(manifestTemplate, result.Name, result.Version, dependencies))
	if err := atomicfs.WriteNew(files...); err != nil {
		return nil, err
	}
	return result, nil
}

func packageName(dir, given string, own *wit.Package) (string, error) {
	if given != "" {
		if err := manifest.CheckName(given); err != nil {
			return "", err
		}
		return given, layout.CheckName(&manifest.Manifest{Name: given})
	}
	if own != nil { // the name under which others find this WIT
		if name := strings.TrimPrefix(source.DependencyOn(own.Name()).Name, plainNamespace+"/"); manifest.CheckName(name) == nil {
			return name, nil
		}
	}
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	base, _, _ := strings.Cut(filepath.Base(absolute), "@")
	name := base
	if manifest.CheckName(name) != nil {
		name = joinWords(base)
	}
	if manifest.CheckName(name) != nil {
		return "", diag.WithHint(errors.New("the folder's name gives no package name"), "choose one with --name")
	}
	return name, nil
}

// joinWords lowers text and puts a hyphen for each run of what is not a-z or 0-9.
func joinWords(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	}), "-")
}

func firstWIT(name string) string {
	namespace, rest, found := strings.Cut(name, "/")
	if !found {
		namespace, rest = plainNamespace, name
	}
	return fmt.Sprintf(witTemplate, witIdentifier(namespace), witIdentifier(rest), firstVersion)
}

func witIdentifier(part string) string {
	identifier := joinWords(part)
	if identifier[0] <= '9' {
		return "pkg-" + identifier
	}
	if _, err := wit.Parse(source.WITFile, []byte("package a:"+identifier+";"), wit.Options{}); err != nil {
		return "%" + identifier // a keyword
	}
	return identifier
}

// dependencyLines declares each WIT package once. If several versions of one
// are used, it leaves the choice open.
func dependencyLines(used []wit.PackageName) string {
	var entries []manifest.Dependency
	index := map[string]int{}
	for _, name := range used {
		entry := source.DependencyOn(name)
		if i, seen := index[entry.Name]; seen {
			entries[i].Requirement = "*"
			continue
		}
		index[entry.Name], entries = len(entries), append(entries, entry)
	}
	var lines strings.Builder
	for _, entry := range entries {
		lines.WriteString(source.DependencyLine(entry) + "\n")
	}
	return lines.String()
}
