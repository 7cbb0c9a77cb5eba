package masp

import (
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// Digest returns the Miden digest: the one by which the Miden tools know the
// package, and which a [Dependency] holds. The file does not store it. It is zero
// for a package without a forest.
//
// From [Format7] it is [Commitments.Dependency], which covers the name, version,
// kind and manifest as well as the code. In [Format6] it is that of Miden VM 0.25
// to 0.29, the forest's commitment. Before, it is [Package.InterfaceDigest].
func (p *Package) Digest() mast.Digest {
	if p.forest == nil {
		return mast.Digest{}
	}
	switch p.Format.digest() {
	case release.DependencyDigest:
		return p.canonical().dependencyCommitment(p.codeCommitment())
	case release.ForestDigest:
		return p.forest.Commitment()
	default:
		return p.InterfaceDigest()
	}
}

// digest returns the formula of the newest release that reads f.
func (f Format) digest() release.Digest {
	if newest := f.readers().Last(); newest != nil {
		return newest.Digest
	}
	return release.InterfaceDigest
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
	if p.Format.form().Modules {
		return p.Exports
	}
	return p.Library
}
