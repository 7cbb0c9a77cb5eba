package maspconv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// ExportClosure converts the first of packages, and for the same release the
// others, which are all that it needs. A nil result stands for one of those that
// has no code. It fails unless the results can be used together as they are: each
// with all that its code counts on, and each record met. vm may be nil.
func ExportClosure(packages []*codec.Package, vm *release.VM) ([]*Exported, error) {
	opts := Options{VM: vm, Find: func(d manifest.Dependency) (*codec.Package, error) {
		if i := slices.IndexFunc(packages, func(p *codec.Package) bool { return dependency.MetBy(d, p) }); i >= 0 {
			return packages[i], nil
		}
		return nil, nil
	}}
	results, byName := make([]*Exported, len(packages)), map[string]int{}
	for i, pkg := range packages {
		ex, err := export(pkg, opts)
		if i > 0 && errors.Is(err, ErrNoCode) {
			continue
		}
		if err == nil {
			err = checkOnlyFilesAreLost(ex.Losses)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pkg.Manifest().ID(), err)
		}
		// The Miden name is the publisher's choice. A standard one passes only if it was asked for.
		if name := ex.Package.Name; dependency.IsStandard(name) && (i > 0 || !StandsFor(pkg.Manifest().Name, name)) {
			return nil, fmt.Errorf("%s calls itself %s, and would replace that package of the Miden toolchain", pkg.Manifest().ID(), name)
		}
		if j, taken := byName[ex.Package.Name]; taken {
			return nil, fmt.Errorf("%s and %s are both called %q in Miden's tools, which take one package of each name", packages[j].Manifest().ID(), pkg.Manifest().ID(), ex.Package.Name)
		}
		if i == 0 {
			opts.like = ex.row
		}
		results[i], byName[ex.Package.Name] = &ex.Exported, i
	}
	for i, result := range results {
		if result == nil {
			continue
		}
		for _, record := range result.Package.Dependencies {
			if j, known := byName[record.Name]; known && results[j].Digest != record.Digest {
				return nil, fmt.Errorf("%s records %s with Miden digest %s, and %s has %s",
					packages[i].Manifest().ID(), record.Name, record.Digest, packages[j].Manifest().ID(), results[j].Digest)
			}
		}
	}
	return results, nil
}

func checkOnlyFilesAreLost(losses []Loss) error {
	for _, loss := range losses {
		if !slices.Contains([]string{LostDocs, LostFiles, LostMidenVersion}, loss.Kind) {
			return fmt.Errorf("a .masp would lack %s", loss.What)
		}
	}
	return nil
}

// FileName is the name under which Miden's tools find the package: the compiler
// writes "_" for ":", and the client takes no dot in a bare name.
func (e *Exported) FileName() string { return FileName(e.Package.Name) }

// FileName returns the name that the compiler gives to the file of a package.
func FileName(name string) string {
	return strings.Map(func(c rune) rune {
		if c == '-' || c >= '0' && c <= '9' || c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' {
			return c
		}
		return '_'
	}, name) + ".masp"
}
