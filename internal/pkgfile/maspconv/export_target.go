package maspconv

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// What can decide the container of an export, in order of precedence.
const (
	ByVM           = "vm"
	ByImport       = "import"
	ByMidenVersion = "miden-version"
	ByCode         = "code"    // one container holds it
	ByDefault      = "default" // several do, and nothing says which
)

// A target is the release that a package is exported for.
type target struct {
	row *release.Row

	// origin holds the releases that the code may have been written for. It is
	// empty if the package does not say.
	origin release.Set
	// moved says that row was asked for, and is not among those.
	moved bool
}

// containerReaders returns the releases that read MAST version v in format f.
func containerReaders(f masp.Format, v mast.Version) release.Set {
	return release.ReadingForest(uint8(v)).Where(func(r *release.Row) bool { return r.Container.Version == uint8(f) })
}

// importedReaders returns the releases that read the container which etc/masp.toml names or implies.
func importedReaders(meta *maspmeta.File, v mast.Version) release.Set {
	return containerReaders(cmp.Or(meta.Format, masp.FormatFor(v)), v)
}

// narrow returns the rows of s that pass a test, or s if none does.
func narrow(s release.Set, test func(*release.Row) bool) release.Set {
	if passed := s.Where(test); len(passed) > 0 {
		return passed
	}
	return s
}

// importedWriters returns the releases that may have written the imported file.
func importedWriters(meta *maspmeta.File, v mast.Version) release.Set {
	rows := narrow(importedReaders(meta, v), func(r *release.Row) bool { return r.Has(release.NamedTypes) != meta.UnnamedTypes })
	return narrow(rows, func(r *release.Row) bool { return r.Debug != nil && int(r.Debug.Version) == meta.DebugVersion })
}

// origin returns the releases that a package's code may have been written for.
func origin(m *manifest.Manifest, meta *maspmeta.File, v mast.Version) release.Set {
	readers := release.ReadingForest(uint8(v))
	if meta.IsImported() {
		return narrow(importedWriters(meta, v), func(r *release.Row) bool { return r.Latest().Satisfies(m.MidenVersion) })
	}
	// A minimum below every reader says nothing about this code.
	stated, err := semreq.ParseVersion(m.MidenVersion)
	if err != nil || stated.LessThan(readers.First().Earliest().Version) {
		return nil
	}
	rows := readers.From(m.MidenVersion)
	return rows[:min(len(rows), 1)]
}

func (ex *exporter) chooseTarget() error {
	version := ex.own.forest.Version()
	ex.origin = origin(ex.manifest, ex.meta, version)
	if ex.meta.IsImported() && len(ex.origin) == 0 && ex.opts.VM == nil {
		return diag.WithHint(fmt.Errorf("etc/%s asks for MASP %s, in which no Miden VM reads this code, MAST %s", maspmeta.Path, ex.meta.Format, version),
			`remove "format"`)
	}
	switch vm, like := ex.opts.VM, ex.opts.like; {
	case vm != nil:
		ex.row, ex.ChosenBy = vm.Row, ByVM
		ex.moved = len(ex.origin) > 0 && !ex.origin.Has(vm.Row)
		if ex.minimumIsTheContainers(version) {
			return checkForest(version, *vm)
		}
		return CheckCode(ex.manifest, version, *vm)
	case like != nil:
		ex.row = like
		ex.moved = len(ex.origin) > 0 && ex.origin.First().Container != like.Container
		return checkForest(version, like.Latest())
	case ex.meta.IsImported():
		ex.row, ex.ChosenBy = ex.origin.Last(), ByImport
	case len(ex.origin) > 0:
		// A minimum admits later releases, so the records follow the newest that reads the same bytes.
		first := ex.origin.First()
		same := func(r *release.Row) bool { return r.Has(release.NamedTypes) == first.Has(release.NamedTypes) }
		ex.row, ex.ChosenBy = containerReaders(masp.Format(first.Container.Version), version).Where(same).Last(), ByMidenVersion
	default:
		readers := importedReaders(ex.meta, version)
		ex.row, ex.ChosenBy = readers.Last(), ByCode
		if len(readers) < len(release.ReadingForest(uint8(version))) {
			ex.ChosenBy = ByDefault
		}
	}
	return nil
}

// minimumIsTheContainers reports whether miden-version only repeats what the imported file
// needs, as import writes it. Such a minimum does not hold for the code in another container.
func (ex *exporter) minimumIsTheContainers(v mast.Version) bool {
	writer := importedWriters(ex.meta, v).First()
	return ex.meta.IsImported() && writer != nil && writer.Earliest().Satisfies(ex.manifest.MidenVersion)
}

// CheckCode demands that vm reads MAST version v, and is not below the manifest's miden-version.
func CheckCode(m *manifest.Manifest, v mast.Version, vm release.VM) error {
	if err := checkForest(v, vm); err != nil {
		return err
	}
	return checkMinimum(m, vm)
}

func checkForest(v mast.Version, vm release.VM) error {
	if vm.Forest.Version != uint8(v) {
		return fmt.Errorf("the code is MAST %s, for Miden VM %s, which VM %s cannot read", v, v.VMReleases(), vm)
	}
	return nil
}

func checkMinimum(m *manifest.Manifest, vm release.VM) error {
	if !vm.Satisfies(m.MidenVersion) {
		return fmt.Errorf("%w: the miden-version of %s is %s, and the VM is %s", codec.ErrVMTooOld, m.ID(), m.MidenVersion, vm)
	}
	return nil
}

// recordsHoldFor reports whether the dependency records in etc/masp.toml are by the digest that row uses.
func recordsHoldFor(row *release.Row, meta *maspmeta.File, v mast.Version) bool {
	return !meta.IsImported() || slices.ContainsFunc(importedReaders(meta, v), func(r *release.Row) bool { return r.Digest == row.Digest })
}

// digestFor returns the Miden digest of p as a release computes it. Two that read one file can differ.
func digestFor(p *masp.Package, row *release.Row) mast.Digest {
	if row.Digest == release.InterfaceDigest {
		return p.InterfaceDigest()
	}
	return p.Digest()
}

// checkOperations refuses to move code to a release on which it may do something else.
func (ex *exporter) checkOperations() error {
	if !ex.moved {
		return nil
	}
	return ex.checkChanges(ex.Package.Forest(), ex.origin, "the code")
}

func (ex *exporter) checkChanges(forest *mast.Forest, from release.Set, what string) error {
	changed := changedOperations(operationsOf(forest), from, ex.row)
	if len(changed) == 0 {
		return nil
	}
	err := fmt.Errorf("%s is for Miden VM %s, and may do something else on %s:\n  - %s", what, from, ex.row, strings.Join(changed, "\n  - "))
	if ex.opts.AllowChangedOps {
		ex.warnf("%v", err)
		return nil
	}
	return diag.WithHint(err, "assemble it with that release, or set miden-version to the one that it was written for; --allow-changed-ops exports it all the same")
}

func operationsOf(forest *mast.Forest) map[string]bool {
	used := map[string]bool{}
	for i := range uint32(forest.NumNodes()) {
		for _, op := range forest.Node(i).Ops() {
			used[op.Name] = true
		}
	}
	return used
}

// changedOperations describes each of the used operations whose meaning on to may not be that on from.
func changedOperations(used map[string]bool, from release.Set, to *release.Row) (changed []string) {
	for _, row := range release.ChangesBetween(from, to) {
		for _, change := range row.Changed {
			if used[change.Op] {
				changed = append(changed, fmt.Sprintf("from %s, %s %s", row, change.Op, change.Effect))
			}
		}
	}
	return changed
}
