// Package compiled reads the .masp files that the Miden compiler writes, and turns
// each into the files of a package folder or the contents of a package. Start with [ReadAll].
package compiled

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/builder/internal/witgen"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// CodePath is where a folder gets the forest.
const CodePath = layout.CodeFolder + "/code" + layout.CodeExtension

// An Input is a .masp file, and what the author says of it. All but File is optional.
type Input struct {
	File                     string
	Name, Namespace, Version string
	About                    manifest.About
	Provided                 []string // names of recorded dependencies that the host supplies
	Debug                    bool
	WITDeps                  string
}

// A Package is a .masp file taken apart.
type Package struct {
	*maspconv.Imported
	Input Input

	Loads   release.Set   // the releases that load it, as it is kept
	Digests []mast.Digest // its Miden digest, by the formula of each of those
	Kernel  *mast.Forest  // the code of the kernel that it embeds, or nil

	WIT       []byte            // the text of component.wit
	OwnWIT    bool              // that text is the package's "wit" section
	WITDeps   map[string][]byte // the files for deps/, by their paths in the folder
	Component []byte
	Renames   []witgen.Rename

	// Needs are the records that another package must meet, and Provided the rest.
	Needs, Provided []masp.Dependency
}

// ReadAll reads files side by side, and reports the faults of all of them.
func ReadAll(ctx context.Context, inputs []Input) ([]*Package, error) {
	packages, faults := make([]*Package, len(inputs)), make([]error, len(inputs))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, input := range inputs {
		group.Go(func() error {
			if ctx.Err() == nil {
				packages[i], faults[i] = read(input)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return packages, errors.Join(faults...)
}

func read(input Input) (*Package, error) {
	upstream, err := decodeFile(input.File)
	if err != nil {
		return nil, err
	}
	imported, err := maspconv.Import(upstream, input.Debug)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.File, err)
	}
	p := &Package{Imported: imported, Input: input, Loads: imported.Loads, Digests: maspconv.Digests(upstream)}
	if kernel, _ := upstream.EmbeddedKernel(); kernel != nil { // the older formats may hold anything there
		p.Kernel = kernel.Forest()
	}
	if err := p.describe(upstream); err != nil {
		return nil, fmt.Errorf("%s: %w", input.File, err)
	}
	if err := p.makeWIT(upstream); err != nil {
		return nil, err
	}
	if err := p.Manifest.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", input.File, err)
	}
	if p.Manifest.Version == dependency.NoVersion && input.Version == "" {
		p.warnOfNoVersion(upstream)
	}
	return p, nil
}

func decodeFile(file string) (*masp.Package, error) {
	if info, err := os.Stat(file); err == nil && info.IsDir() {
		return nil, diag.WithHint(fmt.Errorf("%s is a folder, not a .masp package", file), "name the file; the Miden compiler leaves it under target/miden/")
	} else if err == nil && info.Size() > maspconv.MaxFileBytes {
		return nil, fmt.Errorf("%s is %w of %d bytes", file, codec.ErrTooLarge, maspconv.MaxFileBytes)
	}
	data, err := regfile.Read(file, maspconv.MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, diag.Cause(err))
	}
	p, err := masp.Decode(data)
	if err == nil {
		return p, nil
	}
	kind := filekind.Of(file)
	if kind == filekind.Pointer {
		return nil, kind.Mistaken(file, "a .masp package")
	}
	err = fmt.Errorf("%s: %w", file, err)
	if kind == filekind.Mpkg {
		err = diag.WithHint(err, "`midenpkg unpack` gives its folder")
	} else if _, forestErr := masp.ReadForest(data); forestErr == nil {
		err = diag.WithHint(err, "such a file needs no import: put it in the lib/ of a folder from `midenpkg init`")
	}
	return nil, err
}

func (p *Package) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// describe completes the manifest with the author's choices and the dependencies.
func (p *Package) describe(upstream *masp.Package) error {
	m, input := p.Manifest, p.Input
	m.Name, m.Version, m.About = cmp.Or(input.Name, p.ManifestName(upstream.Name)), cmp.Or(input.Version, m.Version), input.About
	m.About.Readme = "" // a path outside the folder, until Contents packs the file
	if input.Name == "" && m.Name != upstream.Name && input.Namespace == "" {
		p.Renames = append(p.Renames, witgen.Rename{What: "package", From: upstream.Name, To: m.Name})
	}
	if text := upstream.Description; m.About.Description == "" && text != nil && (manifest.About{Description: *text}).Validate() == nil {
		m.About.Description = *text
	}
	for _, record := range p.Meta.Dependencies {
		d := manifest.Dependency{Name: maspconv.ManifestName(record.Name), Requirement: dependency.Exactly(cmp.Or(record.Version, dependency.NoVersion))}
		if maspconv.NeedsNoPackage(p.Meta, record) || slices.Contains(input.Provided, record.Name) {
			d.Provided = !dependency.IsStandard(d.Name)
			p.Provided = append(p.Provided, record)
		} else {
			d.Name = p.ManifestName(record.Name)
			p.Needs = append(p.Needs, record)
		}
		p.setDependency(d.Name, d)
	}
	return m.Validate()
}

// ManifestName returns the name that a package of the Miden tools gets beside this one.
func (p *Package) ManifestName(upstream string) string {
	return maspconv.InNamespace(p.Input.Namespace, upstream)
}

// setDependency puts d in the place of the dependency called name, if there is one.
func (p *Package) setDependency(name string, d manifest.Dependency) {
	m := p.Manifest
	m.Dependencies = append(slices.DeleteFunc(m.Dependencies, func(d manifest.Dependency) bool { return d.Name == name }), d)
	slices.SortFunc(m.Dependencies, func(a, b manifest.Dependency) int { return strings.Compare(a.Name, b.Name) })
}

// Meet says which dependency of the manifest stands for one of Needs.
func (p *Package) Meet(record masp.Dependency, d manifest.Dependency) {
	p.setDependency(p.ManifestName(record.Name), d)
}

func (p *Package) warnOfNoVersion(upstream *masp.Package) {
	problem := "its version is " + dependency.NoVersion
	if upstream.Version == "" {
		problem = "it has no version, so it gets " + dependency.NoVersion
	}
	if stated := p.witVersion(); stated != "" && stated != dependency.NoVersion {
		problem += ", though its WIT says " + stated
	}
	p.warnf("%s: %s; --version gives it one", p.Input.File, problem)
}

// extras returns the files under etc/, by their paths there.
func (p *Package) extras() (map[string][]byte, error) {
	extras := maps.Clone(p.Extras)
	extras[maspmeta.Path] = p.Meta.Encode()
	if len(extras[maspmeta.Path]) > maspmeta.MaxFileBytes || len(extras) > codec.MaxExtras {
		return nil, fmt.Errorf("%s: its exports and sections are %w of %d bytes in etc/%s, or of %d files",
			p.Input.File, codec.ErrTooLarge, maspmeta.MaxFileBytes, maspmeta.Path, codec.MaxExtras)
	}
	return extras, nil
}

// Files returns the package folder, by slash-separated paths.
func (p *Package) Files() (map[string][]byte, error) {
	extras, err := p.extras()
	if err != nil {
		return nil, err
	}
	text := p.Manifest.Encode()
	for _, d := range p.Manifest.Dependencies {
		if d.Path == "" {
			continue
		}
		if text, err = edit.Set(text, d); err != nil {
			return nil, err
		}
	}
	files := map[string][]byte{manifest.FileName: text, CodePath: p.Forest.Encode(), source.WITFile: p.WIT}
	maps.Copy(files, p.WITDeps)
	for name, data := range extras {
		files[layout.ExtrasFolder+"/"+name] = data
	}
	return files, nil
}

// Contents returns what a build of that folder would encode.
func (p *Package) Contents() (*codec.Contents, error) {
	extras, err := p.extras()
	if err != nil {
		return nil, err
	}
	m := *p.Manifest
	if readme := p.Input.About.Readme; readme != "" {
		name := filepath.Base(readme)
		if _, taken := extras[name]; taken {
			return nil, fmt.Errorf("the readme cannot be called %s", name)
		}
		if extras[name], err = regfile.Read(readme, supplement.MaxReadmeBytes); err != nil {
			return nil, fmt.Errorf("the readme %s: %w", readme, diag.Cause(err))
		}
		m.About.Readme = layout.ExtrasFolder + "/" + name
	}
	var files []codec.File
	for name, data := range extras {
		files = append(files, codec.File{Path: name, Data: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))})
	}
	if files, err = supplement.Add(files, &m); err != nil {
		return nil, err
	}
	return &codec.Contents{Manifest: &m, Component: p.Component, Forest: p.Forest, Extras: files}, nil
}
