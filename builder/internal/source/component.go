package source

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/wit"
)

// WITFile holds the WIT of a package as text.
const WITFile = "component.wit"

const (
	watFile       = "component.wat"
	witDepsFolder = "deps"
)

// A witSupplier returns the binary WIT package namespace:name from a
// resolved dependency, and that dependency's name. The data is nil if none has it.
type witSupplier func(namespace, name string) (data []byte, dependency string, err error)

// loadComponent returns the canonical binary form of the package's WIT.
func (b *Build) loadComponent(supply witSupplier) ([]byte, error) {
	pkg, err := b.folder.loadWIT(b.folder.WITForms(), b.manifest.WITFeatures, supply)
	if err != nil {
		return nil, err
	}
	data, err := pkg.Encode()
	if err != nil {
		return nil, err
	}
	b.warnOfIdleFeatures(pkg, data, supply)
	var faults diag.List
	for _, used := range pkg.Dependencies() {
		if fault := b.checkDeclared(used); fault != nil {
			faults = append(faults, fault)
		}
	}
	return data, faults.Err()
}

// warnOfIdleFeatures names the features that change nothing, as a misspelt one leaves items out in silence.
func (b *Build) warnOfIdleFeatures(pkg *wit.Package, encoded []byte, supply witSupplier) {
	features := b.manifest.WITFeatures
	if len(features) == 0 {
		return
	}
	text := strings.ReplaceAll(pkg.Print(), "%", "")
	for i, feature := range features {
		if strings.Contains(text, "@unstable(feature = "+feature+")") {
			continue
		}
		// It may still turn on an item of another package.
		without, err := b.folder.loadWIT(b.folder.WITForms(), slices.Delete(slices.Clone(features), i, i+1), supply)
		if err != nil {
			continue
		}
		if data, err := without.Encode(); err == nil && bytes.Equal(data, encoded) {
			b.warnf("the WIT feature %q turns nothing on", feature)
		}
	}
}

// WITForms returns the files at the top of the folder that hold its WIT.
func (f *Folder) WITForms() []string {
	return slices.DeleteFunc([]string{WITFile, watFile, layout.Component}, func(form string) bool { return !f.Has(form) })
}

// loadWIT reads all the forms, which must agree.
func (f *Folder) loadWIT(forms, features []string, supply witSupplier) (*wit.Package, error) {
	if len(forms) == 0 {
		err := fmt.Errorf("there is no %s, %s or %s in %s", WITFile, watFile, layout.Component, f.label)
		if advice := f.adviceOnOtherWIT(); advice != "" {
			return nil, diag.WithHint(err, "%s", advice)
		}
		return nil, diag.WithHint(err, "describe what the package offers in %s; the least is `package my:name; world empty {}`", WITFile)
	}
	first, err := f.loadForm(forms[0], features, supply)
	if err != nil || len(forms) == 1 {
		return first, err
	}
	want, err := first.Encode()
	if err != nil {
		return nil, err
	}
	for _, form := range forms[1:] {
		other, err := f.loadForm(form, features, supply)
		if err != nil {
			return nil, err
		}
		got, err := other.Encode()
		if err != nil {
			return nil, err
		}
		if !bytes.Equal(got, want) {
			return nil, diag.WithHint(fmt.Errorf("%s and %s hold different WIT", f.name(forms[0]), f.name(form)),
				"remove the one that is out of date; `midenpkg wit print FILE` shows each")
		}
	}
	return first, nil
}

func (f *Folder) loadForm(form string, features []string, supply witSupplier) (*wit.Package, error) {
	if form == layout.Component {
		data, err := f.read(form, codec.MaxComponentBytes)
		if err != nil {
			return nil, err
		}
		pkg, err := wit.Decode(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name(form), err)
		}
		return pkg, nil
	}
	if _, err := f.open(form); err != nil {
		return nil, err
	}
	files := &checkedFS{FS: f.root.FS(), folder: f}
	supplier := &exactSupplier{supply: supply}
	pkg, err := wit.Load(files, form, wit.Options{Features: features, Deps: witDepsFolder, Supply: supplier.find, DisplayDir: f.label})
	switch {
	case err == nil:
		return pkg, nil
	case files.fault != nil && errors.Is(err, files.fault):
		return nil, files.fault // which names the file already
	}
	return nil, supplier.explain(err)
}

// A checkedFS holds the files under deps/ to the rules for all inputs of a build.
type checkedFS struct {
	fs.FS
	folder *Folder
	fault  error
}

func (c *checkedFS) Stat(name string) (info fs.FileInfo, err error) {
	info, c.fault = c.folder.stat(name)
	return info, c.fault
}

func (c *checkedFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if _, err := c.Stat(name); err != nil {
		return nil, err
	}
	return fs.ReadDir(c.FS, name)
}

// An exactSupplier passes on only the very WIT package that is asked for. Another
// version is no fault by itself, as a dependency may carry all that is needed.
type exactSupplier struct {
	supply witSupplier
	misses []witMiss
}

type witMiss struct {
	wanted, found wit.PackageName
	dependency    string
}

func (s *exactSupplier) find(name wit.PackageName) ([]byte, error) {
	if s.supply == nil {
		return nil, nil
	}
	data, dependency, err := s.supply(name.Namespace, name.Name)
	if err != nil || data == nil {
		return nil, err
	}
	pkg, err := wit.Decode(data)
	if err != nil {
		return nil, err
	}
	if pkg.Name() != name {
		s.misses = append(s.misses, witMiss{name, pkg.Name(), dependency})
		return nil, nil
	}
	return data, nil
}

// explain tells, of a WIT package that was not found, what its dependency holds instead.
func (s *exactSupplier) explain(err error) error {
	if faults, ok := errors.AsType[diag.List](err); ok {
		for _, fault := range faults {
			s.advise(fault)
		}
	} else if fault, ok := errors.AsType[*diag.Diagnostic](err); ok {
		s.advise(fault)
	}
	return err
}

func (s *exactSupplier) advise(fault *diag.Diagnostic) {
	if s.supply != nil && strings.HasPrefix(fault.Hint, "put its WIT") {
		fault.Hint += ", or `midenpkg add` the package that has it"
	}
	for _, miss := range s.misses {
		if !strings.Contains(fault.Message, miss.wanted.String()) {
			continue
		}
		fault.Hint = fmt.Sprintf("the dependency of that name holds %s; write that instead", miss.found)
		if miss.wanted.Version != "" && miss.wanted.Version != miss.found.Version {
			fault.Hint += fmt.Sprintf(", or choose the other release with `midenpkg update %s@%s`", miss.dependency, miss.wanted.Version)
		}
		break
	}
}

// checkDeclared demands that a WIT package which the component uses is among
// the dependencies. It goes by what the package will record, since a dependency
// by path may have no requirement written.
func (b *Build) checkDeclared(used wit.PackageName) *diag.Diagnostic {
	version, _ := semreq.ParseVersion(used.Version)
	wanted := DependencyOn(used)
	var fault *diag.Diagnostic
	for _, declared := range b.dependencies.graph.Manifest.Dependencies {
		if declared.Name != wanted.Name && declared.Name != used.Name {
			continue
		}
		requirement, err := semreq.Parse(declared.Requirement)
		if used.Version == "" || err == nil && requirement.Admits(version) {
			return nil
		}
		fault = b.manifest.Errorf([]string{"dependencies", declared.Name}, "the WIT uses %s, which the requirement %q does not admit",
			used, declared.Requirement).WithHint("require %q, or change the version in the WIT", wanted.Requirement)
	}
	if fault != nil || dependency.IsStandard(wanted.Name) {
		return fault
	}
	return b.manifest.Errorf([]string{"dependencies"}, "the WIT uses %s, which is not among the dependencies", used).
		WithHint("add this line under [dependencies]: %s", DependencyLine(wanted))
}

// DependencyOn returns the plainest entry of [dependencies] that covers a WIT package.
func DependencyOn(used wit.PackageName) manifest.Dependency {
	requirement, _, _ := strings.Cut(used.Version, "+")
	if requirement == "" {
		requirement = "*"
	}
	return manifest.Dependency{Name: used.Namespace + "/" + used.Name, Requirement: requirement}
}

// DependencyLine writes d as a line of [dependencies].
func DependencyLine(d manifest.Dependency) string {
	return fmt.Sprintf("%q = %q", d.Name, d.Requirement)
}
