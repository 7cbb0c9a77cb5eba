package maspconv

import (
	"errors"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// An Identity is what the Miden tools make of a package, once exported.
type Identity struct {
	// Digest is the Miden digest of the default export. It is nil for a package without
	// code, and for one whose digest covers records of dependencies that are not at hand.
	Digest *mast.Digest

	// Loads holds the releases that load the package. An imported package is bound to
	// the container that it came in; any other is exported for the release that needs it.
	// A miden-version can still exclude the earliest releases of the first row.
	Loads release.Set

	// NeedsVM says that the default export is not for all of those.
	NeedsVM bool
}

// Loading returns the releases that load p.
func Loading(p *masp.Package) release.Set {
	return release.Where(func(r *release.Row) bool { return p.CheckVM(r.Last) == nil })
}

// Identify needs no other package, and reads no bulk data.
func Identify(pkg *codec.Package) (*Identity, error) {
	minimum := pkg.Manifest().MidenVersion
	ex, err := export(pkg, Options{outline: true})
	if errors.Is(err, ErrNoCode) {
		return &Identity{Loads: release.Set(release.Rows()).From(minimum)}, nil
	} else if err != nil {
		return nil, err
	}
	id := &Identity{}
	lacksRecords := slices.ContainsFunc(ex.Losses, func(l Loss) bool { return l.Kind == LostDependencies })
	if !lacksRecords || ex.row.Digest != release.DependencyDigest {
		id.Digest = &ex.Digest
	}
	if ex.meta.IsImported() {
		id.Loads = Loading(ex.Package).From(minimum)
		return id, nil
	}
	id.Loads = release.ReadingForest(uint8(pkg.MASTVersion())).From(minimum)
	if len(ex.origin) > 0 {
		used := operationsOf(ex.own.forest)
		id.Loads = id.Loads.Where(func(r *release.Row) bool { return len(changedOperations(used, ex.origin, r)) == 0 })
	}
	if len(ex.meta.Exports)+len(ex.meta.Sections) > 0 {
		id.Loads = takingNames(pkg, id.Loads)
	}
	id.NeedsVM = slices.ContainsFunc(id.Loads, func(r *release.Row) bool { return ex.Package.CheckVM(r.Last) != nil })
	return id, nil
}

// takingNames returns those of rows that take the signatures and sections in the package's etc/masp.toml.
func takingNames(pkg *codec.Package, rows release.Set) release.Set {
	var last *exporter // neighbouring rows mostly share one conversion
	return rows.Where(func(r *release.Row) bool {
		if last == nil || last.row.Container != r.Container || last.Package.CheckVM(r.Last) != nil {
			ex, err := export(pkg, Options{VM: new(r.Latest()), outline: true})
			if err != nil {
				return false
			}
			if _, err := ex.Encode(); err != nil {
				return false
			}
			last = ex
		}
		return last.Package.CheckVM(r.Last) == nil
	})
}

// CheckLoadable demands that some known release loads p, and gives the reason of the newest that reads its container.
func CheckLoadable(p *masp.Package) error {
	readers := containerReaders(p.Format, p.Forest().Version())
	// Files of the older containers passed without this in the first release.
	if len(readers) == 0 || readers.Last().Debug == nil {
		return nil
	}
	readers = narrow(readers, func(r *release.Row) bool { return int(r.Debug.Version) == p.DebugVersion() })
	return p.CheckVM(readers.Last().Last)
}

// CheckVM gives the verdict that vm gives on the package's export. For a package that
// was not imported, needsVM says that only an export made for that release will do.
func CheckVM(pkg *codec.Package, vm release.VM) (needsVM bool, err error) {
	ex, err := export(pkg, Options{outline: true})
	if errors.Is(err, ErrNoCode) { // its empty forest is never loaded
		return false, checkMinimum(pkg.Manifest(), vm)
	}
	if codeErr := CheckCode(pkg.Manifest(), pkg.MASTVersion(), vm); codeErr != nil {
		return false, codeErr
	} else if err != nil {
		return false, err
	}
	if !ex.meta.IsImported() {
		needsVM = ex.Package.CheckVM(vm.String()) != nil
		if ex, err = export(pkg, Options{VM: &vm, outline: true}); err != nil {
			return false, err
		}
	}
	if _, err := ex.Encode(); err != nil {
		return false, err
	}
	if err := ex.Package.CheckVM(vm.String()); err != nil {
		return false, diag.WithHint(errors.New(err.Error()), "`midenpkg export --vm %s` writes it for that release, which can change its Miden digest", vm)
	}
	return needsVM, nil
}
