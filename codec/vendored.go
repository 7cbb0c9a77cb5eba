package codec

import (
	"fmt"
	"io"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

const vendorExtension = ".mpkg"

// MaxCompressedVendoredBytes caps a vendored package that another writer
// deflated, since it has to be inflated in memory. Encode stores them.
const MaxCompressedVendoredBytes = 64 << 20

// VendorPath returns the path under etc/ at which the package m describes is vendored.
func VendorPath(m *manifest.Manifest) string { return VendorFolder + m.ID() + vendorExtension }

func isVendorPath(path string) bool {
	return strings.HasPrefix(path, VendorFolder) && strings.HasSuffix(path, vendorExtension)
}

// Vendored opens the packages under etc/vendor/, in order of path. They are read in place.
func (p *Package) Vendored() ([]*Package, error) {
	var packages []*Package
	err := p.eachVendored(func(nested *Package) error {
		packages = append(packages, nested)
		return nil
	})
	return packages, err
}

func (p *Package) eachVendored(visit func(*Package) error) error {
	extras, err := p.loadExtras()
	if err != nil {
		return err
	}
	for _, extra := range extras {
		if !isVendorPath(extra.Path) {
			continue
		}
		nested, err := p.openNested(extra)
		if err == nil && VendorPath(&nested.manifest) != extra.Path {
			err = fmt.Errorf("the file holds %s", nested.manifest.ID())
		}
		if err == nil {
			err = visit(nested)
		}
		if err != nil {
			return p.extraFault(extra, err)
		}
	}
	return nil
}

func (p *Package) openNested(extra Extra) (*Package, error) {
	if extra.compressed() {
		return inflateNested(extra)
	}
	offset, err := extra.file.DataOffset()
	if err != nil {
		return nil, err
	}
	span := Span{Offset: p.sections.Extras.Offset + offset, Size: extra.Size}
	if p.data == nil {
		return Open(p.Reader(span), span.Size)
	}
	data, err := p.Bytes(span)
	if err != nil {
		return nil, err
	}
	return Parse(data)
}

func inflateNested(extra Extra) (*Package, error) {
	if err := checkLimit(extra.Size, MaxCompressedVendoredBytes, "bytes of a deflated package"); err != nil {
		return nil, err
	}
	file, err := extra.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	return Parse(data)
}

// checkExtras demands what the header promises of etc/, and hands each vendored package to visit.
func (p *Package) checkExtras(visit func(nested *Package) error) error {
	extras, err := p.loadExtras()
	if err != nil {
		return err
	}
	if err := checkFeatures(&p.manifest, extras); err != nil {
		return p.extrasFault(err)
	}
	present := map[string][]identity{}
	err = p.eachVendored(func(nested *Package) error {
		name := nested.manifest.Name
		present[name] = append(present[name], identity{nested.manifest.Version, nested.digest})
		return visit(nested)
	})
	if err != nil {
		return err
	}
	for _, dependency := range p.manifest.Dependencies {
		if dependency.Vendored {
			if err := checkVendored(dependency, present[dependency.Name]); err != nil {
				return p.extrasFault(err)
			}
		}
	}
	return nil
}

type identity struct {
	version string
	digest  manifest.Digest
}

func checkVendored(dependency manifest.Dependency, present []identity) error {
	requirement, err := semreq.Parse(dependency.Requirement)
	if err != nil {
		return err
	}
	fault := fmt.Errorf("dependency %s is vendored, but etc/vendor has no version that meets %q", dependency.Name, dependency.Requirement)
	for _, candidate := range present {
		if version, err := semreq.ParseVersion(candidate.version); err != nil || !requirement.Admits(version) {
			continue
		}
		if dependency.Digest == nil || *dependency.Digest == candidate.digest {
			return nil
		}
		fault = fmt.Errorf("vendored %s@%s has digest %s, but is pinned to %s",
			dependency.Name, candidate.version, candidate.digest, dependency.Digest)
	}
	return fault
}
