package masp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// VMReleases names the Miden VM releases that load p, such as "0.30 to 0.35".
// It is empty if no known one does.
func (p *Package) VMReleases() string {
	return release.Where(func(r *release.Row) bool { return p.loadsOn(r.Latest()) == nil }).String()
}

// CheckVM returns nil if a release of the Miden VM, such as "0.35.0", loads p,
// and otherwise the reason. A release that this module does not know is an error.
func (p *Package) CheckVM(version string) error {
	vm, err := release.Find(version)
	if err != nil {
		return err
	}
	return p.loadsOn(vm)
}

// CheckVM is like [Package.CheckVM], for the forest.
func (b *Bare) CheckVM(version string) error {
	vm, err := release.Find(version)
	if err != nil {
		return err
	}
	return forestLoadsOn(b.Forest, vm)
}

func (p *Package) loadsOn(vm release.VM) error {
	if p.forest == nil {
		return errNoForest
	}
	if err := forestLoadsOn(p.forest, vm); err != nil {
		return err
	}
	if uint8(p.Format) != vm.Container.Version {
		return fmt.Errorf("the file is MASP %s, for Miden VM %s, which VM %s cannot read", p.Format, p.Format.VMReleases(), vm)
	}
	if err := p.typesLoadOn(vm); err != nil {
		return err
	}
	for _, s := range p.Sections {
		if err := checkSectionID(s.ID); err != nil && vm.Has(release.PlainSectionIDs) {
			return fmt.Errorf("for Miden VM %s, the section ID %w", vm, err)
		}
	}
	if err := p.debugLoadsOn(vm); err != nil {
		return err
	}
	return p.kernelLoadsOn(vm)
}

func forestLoadsOn(forest *mast.Forest, vm release.VM) error {
	if version := forest.Version(); uint8(version) != vm.Forest.Version {
		return fmt.Errorf("the code is MAST %s, for Miden VM %s, which VM %s cannot read", version, version.VMReleases(), vm)
	}
	if vm.Has(release.UniqueAdviceKeys) && forest.RepeatsAdviceKey() {
		return fmt.Errorf("the forest gives an advice entry twice, which Miden VM %s refuses", vm)
	}
	if !vm.Has(release.OrderedNodes) {
		return nil
	}
	if err := checkNodeOrder(forest); err != nil {
		return fmt.Errorf("for Miden VM %s, %w", vm, err)
	}
	return nil
}

// checkNodeOrder demands external nodes first, by ascending digest, then blocks, then the rest.
func checkNodeOrder(forest *mast.Forest) error {
	rank := func(kind mast.Kind) int { return -slices.Index([]mast.Kind{mast.Block, mast.External}, kind) }
	var before mast.Node
	for i := range uint32(forest.NumNodes()) {
		node := forest.Node(i)
		repeated := node.Kind == mast.External && before.Digest.Compare(node.Digest) >= 0
		if i > 0 && (rank(node.Kind) < rank(before.Kind) || repeated) {
			return fmt.Errorf("node %d is out of order: external nodes come first, by digest, then blocks, then the rest", i)
		}
		before = node
	}
	return nil
}

// typesLoadOn tells apart the two forms of types that one format can have.
func (p *Package) typesLoadOn(vm release.VM) error {
	named, unnamed := p.Format.typeDialects(p.forest.Version())
	if !named || !unnamed || p.UnnamedTypes != vm.Has(release.NamedTypes) {
		return nil
	}
	// A package without structs, enums and rare conventions has the same bytes in both.
	other := *p
	other.UnnamedTypes = !p.UnnamedTypes
	asRead, asWanted := p.newEncoder(), other.newEncoder()
	asRead.trailer(p)
	asWanted.trailer(&other)
	if asWanted.err == nil && slices.Equal(asRead.b, asWanted.b) {
		return nil
	}
	writers := p.Format.readersOf(p.forest.Version()).Where(func(r *release.Row) bool { return r.Has(release.NamedTypes) != p.UnnamedTypes })
	return fmt.Errorf("the file's types are in the form of Miden VM %s, which VM %s cannot read", writers, vm)
}

func (p *Package) debugLoadsOn(vm release.VM) error {
	version := p.DebugVersion()
	if vm.Debug == nil || p.sectionIndex(debugSection) < 0 || version == int(vm.Debug.Version) {
		return nil
	}
	writers := p.Format.readersOfDebug(version)
	if len(writers) == 0 {
		return diag.WithHint(fmt.Errorf("the debug data has version %d, which no known Miden VM release reads; the newest that this midenpkg knows is %d",
			version, release.Newest().Debug.Version), "if the file is from a newer toolchain, %s", release.UpdateAdvice)
	}
	return diag.WithHint(fmt.Errorf("the debug data has version %d, for Miden VM %s, which VM %s cannot read", version, writers, vm),
		"without its debug data the package loads; `midenpkg import` leaves that out")
}

func (f Format) readersOfDebug(version int) release.Set {
	return f.readers().Where(func(r *release.Row) bool { return r.Debug != nil && int(r.Debug.Version) == version })
}

// kernelLoadsOn makes the checks of a VM that is about to run a program.
func (p *Package) kernelLoadsOn(vm release.VM) error {
	if p.Kind != Executable || !vm.Container.Modules {
		return nil
	}
	kernel, err := p.EmbeddedKernel()
	if kernel == nil {
		return err
	}
	if kernel.Kind != Kernel {
		return fmt.Errorf("the embedded kernel is a package of kind %s", kernel.Kind)
	}
	if err := kernel.loadsOn(vm); err != nil {
		return fmt.Errorf("the embedded kernel: %w", err)
	}
	digest := kernel.Digest()
	if vm.Digest == release.InterfaceDigest {
		digest = kernel.InterfaceDigest()
	}
	records := slices.DeleteFunc(slices.Clone(p.Dependencies), func(d Dependency) bool { return d.Kind != Kernel })
	switch want := (Dependency{Name: kernel.Name, Kind: Kernel, Version: kernel.Version, Digest: digest}); {
	case len(records) != 1:
		return errors.New("a program that embeds a kernel must record exactly one dependency of kind kernel")
	case records[0] != want:
		return fmt.Errorf("the program records the kernel %.80q %s with Miden digest %s, and for VM %s the one that it embeds is %.80q %s with %s",
			records[0].Name, records[0].Version, records[0].Digest, vm, want.Name, want.Version, want.Digest)
	}
	return nil
}
