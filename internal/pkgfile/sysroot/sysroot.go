// Package sysroot reads the packages of an installed Miden toolchain, to explain
// the code that a package expects of its host. It never writes there. Start with [New].
package sysroot

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// listed is how many things one warning names.
const listed = 6

// A Sysroot is a toolchain's folder. A nil one stands for none, and explains nothing.
type Sysroot struct {
	dir  string
	load func() ([]*installed, error)
}

// An installed is what matters of one package in lib/.
type installed struct {
	name, version string
	digests       []mast.Digest
	mast          mast.Version
	roots         map[mast.Digest]string // the exported path, or ""
}

// New returns the toolchain in dir, or nil for "". It reads nothing until it is asked.
func New(dir string) *Sysroot {
	if dir == "" {
		return nil
	}
	return &Sysroot{dir, sync.OnceValues(func() ([]*installed, error) { return readAll(filepath.Join(dir, "lib")) })}
}

func readAll(lib string) ([]*installed, error) {
	entries, err := os.ReadDir(lib)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", lib, diag.Cause(err))
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return filepath.Ext(e.Name()) != ".masp" })
	packages := make([]*installed, len(entries))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, e := range entries {
		group.Go(func() (err error) {
			path := filepath.Join(lib, e.Name())
			if packages[i], err = read(path); err != nil {
				return fmt.Errorf("%s: %w", path, diag.Cause(err))
			}
			return nil
		})
	}
	return packages, group.Wait()
}

func read(path string) (*installed, error) {
	data, err := regfile.Read(path, maspconv.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	p, err := masp.Decode(data)
	if err != nil {
		return nil, err
	}
	found := &installed{name: p.Name, version: p.Version, digests: maspconv.Digests(p), mast: p.Forest().Version(), roots: map[mast.Digest]string{}}
	for _, root := range p.Forest().Roots() {
		if !root.External {
			found.roots[root.Digest] = ""
		}
	}
	for _, e := range slices.Concat(p.Exports, p.Library) {
		if e.Kind == masp.ProcedureExport && found.roots[e.Digest] == "" {
			found.roots[e.Digest] = e.Path
		}
	}
	return found, nil
}

// Explain fills in the ExternalNames of d, which describes file, and returns a
// warning if the toolchain does not meet the file's records of standard packages.
func (s *Sysroot) Explain(file describe.File, d *describe.Description) []string {
	if s == nil || len(d.Externals) == 0 {
		return nil
	}
	packages, err := s.load()
	if err != nil {
		return []string{fmt.Sprintf("the toolchain names no external nodes: %v", err)}
	}
	for _, digest := range d.Externals {
		for _, p := range packages {
			if path := p.roots[digest]; path != "" && d.ExternalNames[digest] == "" {
				d.ExternalNames[digest] = path
			}
		}
	}
	var records []masp.Dependency
	switch file := file.(type) {
	case describe.Upstream:
		records = file.Package.Dependencies
	case describe.Package:
		if meta, _ := maspmeta.Read(file.Package); meta != nil { // d has the fault
			records = meta.Dependencies
		}
	}
	return s.Check(safetext.Line(d.ID()), 0, records, nil)
}

// Check holds the package called id against the toolchain, and returns warnings. It has code of
// version v, expects its host to supply some packages, and has externals that nothing else
// supplies. A record without a digest is met by any version.
func (s *Sysroot) Check(id string, v mast.Version, provided []masp.Dependency, externals []mast.Digest) []string {
	isStandard := func(record masp.Dependency) bool { return dependency.IsStandardRecord(record.Name, record.Version) }
	if s == nil || !slices.ContainsFunc(provided, isStandard) {
		return nil
	}
	packages, err := s.load()
	if err != nil {
		return []string{fmt.Sprintf("%s is not checked against the toolchain: %v", id, err)}
	}
	var unmet []string
	complete := true // whether all that the host supplies is at hand
	for _, record := range provided {
		i := slices.IndexFunc(packages, func(p *installed) bool {
			return slices.Contains(p.digests, record.Digest) || record.Digest.IsZero() && p.name == record.Name && p.mast == v
		})
		if i < 0 {
			complete = false
			if isStandard(record) {
				unmet = append(unmet, describeUnmet(record, packages))
			}
		}
	}
	if len(unmet) > 0 {
		return []string{fmt.Sprintf("%s was compiled against other packages than the toolchain in %s has:\n    %s", id, s.dir, strings.Join(unmet, "\n    "))}
	}
	externals = slices.DeleteFunc(slices.Clone(externals), func(digest mast.Digest) bool {
		return slices.ContainsFunc(packages, func(p *installed) bool { _, has := p.roots[digest]; return has })
	})
	if !complete || len(externals) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s calls code that neither its dependencies nor the toolchain in %s supply:\n    %s", id, s.dir, diag.Abridge(externals, listed, "\n    "))}
}

func describeUnmet(record masp.Dependency, packages []*installed) string {
	text, has := safetext.Line(strings.TrimSpace(record.Name+" "+record.Version)), "none"
	if !record.Digest.IsZero() {
		text += " with Miden digest " + record.Digest.String()
	}
	for _, p := range packages {
		if p.name == record.Name {
			has = fmt.Sprintf("%s with %s", p.version, p.digests[0])
		}
	}
	return text + "; the toolchain has " + has
}

// Unsupplied returns the external nodes of forest for which none of the others has code.
func Unsupplied(forest *mast.Forest, others []*mast.Forest) []mast.Digest {
	externals := forest.Externals()
	wanted := make(map[mast.Digest]bool, len(externals))
	for _, digest := range externals {
		wanted[digest] = true
	}
	for i := 0; i < len(others) && len(wanted) > 0; i++ {
		for _, root := range others[i].Roots() {
			if !root.External {
				delete(wanted, root.Digest)
			}
		}
	}
	return slices.DeleteFunc(externals, func(digest mast.Digest) bool { return !wanted[digest] })
}
