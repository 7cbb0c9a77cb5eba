package masp

import (
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/mast"
)

// Digest returns the digest by which the Miden tools know the package, and which
// a [Dependency] holds. The file does not store it. In [Format6] it is that of
// Miden VM 0.25, which binds every root, the external nodes and the advice map;
// in earlier formats it is [Package.InterfaceDigest]. Name, version, signatures
// and sections are outside both. It is zero for a package without a forest.
func (p *Package) Digest() mast.Digest {
	if p.Format == Format6 && p.forest != nil {
		return p.forest.Commitment()
	}
	return p.InterfaceDigest()
}

// InterfaceDigest returns the hash of the exported procedures' digests, or for a
// [Program] the digest of its entry. Up to Miden VM 0.24 it is the package digest.
func (p *Package) InterfaceDigest() mast.Digest {
	if p.forest == nil {
		return mast.Digest{}
	}
	if p.Program != nil {
		entry, _ := p.Entry()
		return entry
	}
	var digests []mast.Digest
	for _, e := range p.linked() {
		if e.Kind == ProcedureExport {
			digests = append(digests, e.Digest)
		}
	}
	return p.forest.Version().Commit(digests)
}

// Entry returns the digest of the procedure at which an executable starts.
func (p *Package) Entry() (digest mast.Digest, ok bool) {
	if p.Program != nil && p.forest != nil && int64(p.Program.Entry) < int64(p.forest.NumNodes()) {
		return p.forest.Node(p.Program.Entry).Digest, true
	}
	if p.Kind != Executable {
		return mast.Digest{}, false
	}
	for _, e := range p.linked() {
		if e.Kind == ProcedureExport && (e.Path == p.Entrypoint || p.Entrypoint == "" && masmpath.IsMain(e.Path)) {
			return e.Digest, true
		}
	}
	return mast.Digest{}, false
}

// linked returns the list of exports that the Miden tools go by.
func (p *Package) linked() []Export {
	if p.Format == Format6 {
		return p.Exports
	}
	return p.Library
}
