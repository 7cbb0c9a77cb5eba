package masp

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// metadataSection is the one section that the dependency commitment covers.
const metadataSection = "account_component_metadata"

// Commitments are the hashes that the Miden tools make of a package from [Format7].
type Commitments struct {
	Interface  mast.Digest `json:"interface"`  // the exported procedures
	Forest     mast.Digest `json:"forest"`     // every root, the external nodes and the advice map
	Code       mast.Digest `json:"code"`       // Interface and Forest
	Dependency mast.Digest `json:"dependency"` // Code, name, version, kind, manifest and account metadata
	Artifacts  mast.Digest `json:"artifacts"`  // the file without its forest
	Package    mast.Digest `json:"package"`    // Code and Artifacts
}

// Commitments returns all commitments, or nil for a format that has none. It
// hashes every section, which takes far longer than [Package.Digest].
func (p *Package) Commitments() *Commitments {
	if p.forest == nil || p.Format.digest() != release.DependencyDigest {
		return nil
	}
	canonical := p.canonical()
	c := &Commitments{Interface: p.InterfaceDigest(), Forest: p.forest.Commitment(), Code: p.codeCommitment()}
	c.Dependency = canonical.dependencyCommitment(c.Code)
	e := canonical.newEncoder()
	e.header(canonical)
	e.trailer(canonical)
	c.Artifacts = p.hash().Bytes([]byte("miden.package.artifacts.v1"), e.b)
	c.Package = p.hash().Bytes([]byte("miden.package.v1"), c.Code[:], c.Artifacts[:])
	return c
}

func (p *Package) hash() midenhash.Func { return release.ForestOf(uint8(p.forest.Version())).Hash }

func (p *Package) codeCommitment() mast.Digest {
	exported, forest := p.InterfaceDigest(), p.forest.Commitment()
	return p.hash().Bytes([]byte("miden.package.code.v1"), exported[:], forest[:])
}

func (p *Package) dependencyCommitment(code mast.Digest) mast.Digest {
	e := p.newEncoder()
	e.str(p.Name)
	e.str(p.Version)
	e.kind(p.Kind)
	e.manifest(p)
	e.sections(slices.DeleteFunc(slices.Clone(p.Sections), func(s Section) bool { return s.ID != metadataSection }))
	return p.hash().Bytes([]byte("miden.package.dependency.v1"), code[:], e.b)
}

// canonical returns p with its manifest as the newest reader of its format would
// write it back, since that is what the Miden tools hash.
func (p *Package) canonical() *Package {
	quoteDigits := p.Format.readers().Last().Has(release.QuotedDigits)
	c := *p
	c.Exports, c.Modules = slices.Clone(p.Exports), slices.Clone(p.Modules)
	c.Entrypoint = masmpath.Canonical(p.Entrypoint, quoteDigits)
	for i := range c.Exports {
		e := &c.Exports[i]
		e.Path, e.Attributes = masmpath.Canonical(e.Path, quoteDigits), withSortedKeys(e.Attributes)
		if e.Kind == ProcedureExport && masmpath.IsMain(e.Path) {
			c.Entrypoint = e.Path
		}
	}
	for i := range c.Modules {
		c.Modules[i].Path = masmpath.Canonical(c.Modules[i].Path, quoteDigits)
	}
	slices.SortFunc(c.Exports, func(a, b Export) int { return strings.Compare(a.Path, b.Path) })
	slices.SortFunc(c.Modules, func(a, b Module) int { return strings.Compare(a.Path, b.Path) })
	return &c
}

// withSortedKeys returns attributes whose keys are in order, each with its last value.
func withSortedKeys(attributes []Attribute) []Attribute {
	attributes = slices.Clone(attributes)
	for i, a := range attributes {
		if a.Kind != KeyValueAttribute {
			continue
		}
		args := slices.Clone(a.Args)
		slices.Reverse(args)
		slices.SortStableFunc(args, func(a, b Argument) int { return strings.Compare(a.Key, b.Key) })
		attributes[i].Args = slices.CompactFunc(args, func(a, b Argument) bool { return a.Key == b.Key })
	}
	return attributes
}
