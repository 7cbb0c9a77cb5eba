package masp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

const (
	debugSection  = "debug_info"
	kernelSection = "kernel"
)

func checkSectionID(id string) error {
	plain := strings.NewReplacer(".", "_", "-", "_").Replace(id)
	if !masmpath.IsPlain(plain) || strings.ContainsAny(id[:1], "0123456789.-") {
		return fmt.Errorf(`%.80q must start with a letter or "_", and go on with letters, digits and "._-"`, id)
	}
	return nil
}

func (p *Package) sectionIndex(id string) int {
	return slices.IndexFunc(p.Sections, func(s Section) bool { return s.ID == id })
}

// DebugVersion returns the version of the debug_info section, or 0 without one.
// It narrows down the release that wrote the package: 3 is of Miden VM 0.30 to 0.35.
func (p *Package) DebugVersion() int {
	if i := p.sectionIndex(debugSection); i >= 0 && len(p.Sections[i].Data) > 0 && p.Format.form().Modules {
		return int(p.Sections[i].Data[0])
	}
	return 0
}

// IsDebug reports whether s is debug data in a package of p's format. From
// [Format7] only debug_info is, and the older IDs are free for other uses.
func (p *Package) IsDebug(s Section) bool {
	if slices.ContainsFunc(p.Format.readers(), func(r *release.Row) bool { return r.Debug != nil }) {
		return s.ID == debugSection
	}
	return s.IsDebug()
}

// EmbeddedKernel decodes the package in the section "kernel". It returns nil if there is none.
func (p *Package) EmbeddedKernel() (*Package, error) {
	i := p.sectionIndex(kernelSection)
	if i < 0 {
		return nil, nil
	}
	if slices.ContainsFunc(p.Sections[i+1:], func(s Section) bool { return s.ID == kernelSection }) {
		return nil, errors.New("the package embeds two kernels")
	}
	kernel, err := Decode(p.Sections[i].Data)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the embedded kernel: %w", err)
	case kernel.sectionIndex(kernelSection) >= 0:
		return nil, errors.New("the embedded kernel embeds a kernel itself")
	}
	return kernel, nil
}

// Stripped returns p without its debug data and that of an embedded kernel, as
// the Miden tools strip it. The order of the nodes and the exports' SourceNode
// stay, and with them [Package.Digest].
func (p *Package) Stripped() (*Package, error) {
	if p.forest == nil {
		return nil, errNoForest
	}
	stripped := *p
	stripped.spans, stripped.forestBytes = nil, p.forest.Encode()
	stripped.Sections = slices.DeleteFunc(slices.Clone(p.Sections), p.IsDebug)
	kernel, err := p.EmbeddedKernel()
	if err != nil {
		return nil, err
	}
	if kernel == nil {
		return &stripped, nil
	}
	if kernel, err = kernel.Stripped(); err != nil {
		return nil, err
	}
	stripped.Sections[stripped.sectionIndex(kernelSection)].Data, err = kernel.Encode()
	return &stripped, err
}
