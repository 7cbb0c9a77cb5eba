package maspconv

import (
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// kernel gives a program the kernel section and the record of it that the release demands.
func (ex *exporter) kernel() error {
	p := ex.Package
	if ex.row.Container.Artifact || ex.staysAsImported() {
		return nil
	}
	if err := ex.embedRecordedKernel(); err != nil {
		return err
	}
	kernel, err := p.EmbeddedKernel()
	if kernel == nil {
		if err != nil && ex.opts.VM == nil && !ex.moved {
			ex.warnf("%v", err)
			return nil
		}
		return err
	}
	if kernel.Format != p.Format || ex.opts.VM != nil && kernel.CheckVM(ex.opts.VM.String()) != nil {
		if kernel, err = ex.convertKernel(kernel); err != nil {
			return err
		}
		if p.Sections[sectionIndex(p, maspmeta.KernelSection)].Data, err = kernel.Encode(); err != nil {
			return fmt.Errorf("the embedded kernel: %w", err)
		}
	}
	record := masp.Dependency{Name: kernel.Name, Kind: masp.Kernel, Version: kernel.Version, Digest: digestFor(kernel, ex.row)}
	if i := slices.IndexFunc(p.Dependencies, func(d masp.Dependency) bool { return d.Name == record.Name }); i >= 0 {
		p.Dependencies[i] = record
	} else {
		p.Dependencies = append(p.Dependencies, record)
	}
	return nil
}

// staysAsImported is false even within one container if the release knows the kernel by another digest.
func (ex *exporter) staysAsImported() bool {
	return ex.meta.IsImported() && !ex.moved && (ex.opts.VM == nil || ex.Package.CheckVM(ex.opts.VM.String()) == nil)
}

// embedRecordedKernel embeds the kernel that a program depends on, since the VM looks for it nowhere else.
func (ex *exporter) embedRecordedKernel() error {
	p := ex.Package
	if p.Kind != masp.Executable || hasSection(p, maspmeta.KernelSection) {
		return nil
	}
	candidates := ex.upstream()
	for _, pkg := range ex.met {
		if other := ex.exported[pkg.Digest()]; other != nil && other.Package.Kind == masp.Kernel {
			// The conversion that gave its digest left sections out.
			whole, err := Export(pkg, Options{VM: ex.opts.VM, AllowChangedOps: ex.opts.AllowChangedOps, Find: ex.opts.Find, like: ex.row, offered: ex.upstream()})
			if err != nil {
				return fmt.Errorf("the kernel %s: %w", pkg.Manifest().ID(), err)
			}
			candidates = append(candidates, whole.Package)
		}
	}
	for _, kernel := range candidates {
		if kernel.Kind == masp.Kernel && slices.ContainsFunc(p.Dependencies, func(d masp.Dependency) bool { return d.Name == kernel.Name }) {
			data, err := encodeStripped(kernel)
			p.Sections = append(p.Sections, masp.Section{ID: maspmeta.KernelSection, Data: data})
			return err
		}
	}
	return nil
}

// convertKernel returns an embedded kernel in the container of the result.
func (ex *exporter) convertKernel(kernel *masp.Package) (*masp.Package, error) {
	version := kernel.Forest().Version()
	from := containerReaders(kernel.Format, version)
	if err := checkForest(version, ex.row.Latest()); err != nil {
		return nil, fmt.Errorf("the embedded kernel: %w", err)
	}
	if !from.First().Container.Modules {
		return nil, fmt.Errorf("the embedded kernel is MASP %s, for Miden VM %s", kernel.Format, from)
	}
	if err := ex.checkChanges(kernel.Forest(), narrow(from, ex.origin.Has), "the embedded kernel"); err != nil {
		return nil, err
	}
	converted, err := kernel.Stripped()
	if err != nil {
		return nil, err
	}
	converted.Format = ex.Package.Format
	if !slices.ContainsFunc(from, func(r *release.Row) bool { return r.Digest == ex.row.Digest }) {
		converted.Dependencies = nil
		for _, old := range kernel.Dependencies {
			if i := slices.IndexFunc(ex.Package.Dependencies, func(d masp.Dependency) bool { return d.Name == old.Name }); i >= 0 {
				converted.Dependencies = append(converted.Dependencies, ex.Package.Dependencies[i])
			} else {
				ex.lose(LostDependencies, "the kernel's record of %s %s: Miden VM %s knows packages by another digest", old.Name, old.Version, ex.row)
			}
		}
	}
	return converted, nil
}

func (ex *exporter) warnOfMissingKernel() {
	p := ex.Package
	hasKernel := hasSection(p, maspmeta.KernelSection)
	if p.Program != nil { // MASP 3 lists the kernel's procedures, and reads no section
		hasKernel = len(p.Program.Kernel) > 0
	}
	if ex.manifest.Kind != manifest.Program || hasKernel {
		return
	}
	for i := range p.Forest().NumNodes() {
		if p.Forest().Node(uint32(i)).Kind == mast.Syscall {
			ex.warnf("the program makes syscalls and etc/%s gives it no kernel, so the VM will refuse them", maspmeta.Path)
			return
		}
	}
}
