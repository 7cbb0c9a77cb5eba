package sbom

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/url"
	"strings"

	cdx "github.com/CycloneDX/cyclonedx-go"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// CycloneDX has no field for these. The two digests are not plain hashes of a file, so they cannot go among its hashes.
const (
	digestProperty      = "midenpkg:digest"
	midenDigestProperty = "midenpkg:miden-digest"
	requirementProperty = "midenpkg:requirement"
	providedProperty    = "midenpkg:provided"
	missingProperty     = "midenpkg:missing"
)

// A subject is a package whose content is at hand.
type subject struct {
	cdx.Component
	meta *maspmeta.File // its etc/masp.toml, or an empty one
}

func addProperty(c *cdx.Component, name, value string) {
	if c.Properties == nil {
		c.Properties = &[]cdx.Property{}
	}
	*c.Properties = append(*c.Properties, cdx.Property{Name: name, Value: value})
}

// describedComponent has what is known of a package before it is built.
func describedComponent(m *manifest.Manifest, meta *maspmeta.File) cdx.Component {
	about := m.About
	c := cdx.Component{
		BOMRef: m.ID(), Type: cdx.ComponentTypeLibrary, Name: m.Name, Version: m.Version, Description: about.Description,
		PackageURL: "pkg:generic/" + strings.ReplaceAll(m.ID(), "+", "%2B"),
	}
	if c.Description == "" && meta.Description != nil {
		c.Description = *meta.Description
	}
	if m.Kind == manifest.Program {
		c.Type = cdx.ComponentTypeApplication
	}
	if about.License != "" {
		c.Licenses = &cdx.Licenses{{Expression: about.License}}
	}
	if len(about.Authors) > 0 {
		authors := make([]cdx.OrganizationalContact, len(about.Authors))
		for i, author := range about.Authors {
			authors[i].Name = author
		}
		c.Authors = &authors
	}
	if len(about.Keywords) > 0 {
		c.Tags = &about.Keywords
	}
	if u, err := url.Parse(about.Repository); err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Host != "" {
		c.ExternalReferences = &[]cdx.ExternalReference{{Type: cdx.ERTypeVCS, URL: u.String()}}
	}
	return c
}

func packageSubject(pkg *codec.Package) (subject, error) {
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return subject{}, err
	}
	meta, _ := maspmeta.Read(pkg) // the file is optional, and a faulty one does not make a package invalid
	meta = cmp.Or(meta, &maspmeta.File{})
	c := describedComponent(m, meta)
	c.BOMRef += "#" + pkg.Digest().String() // two pins can name the same version
	hash := sha256.New()
	if _, err := io.Copy(hash, wholeFile(pkg)); err != nil {
		return subject{}, err
	}
	c.Hashes = &[]cdx.Hash{{Algorithm: cdx.HashAlgoSHA256, Value: hex.EncodeToString(hash.Sum(nil))}}
	addProperty(&c, digestProperty, pkg.Digest().String())
	// A package that cannot be exported has no Miden digest.
	if id, err := maspconv.Identify(pkg); err == nil && id.Digest != nil {
		addProperty(&c, midenDigestProperty, id.Digest.String())
	}
	return subject{c, meta}, nil
}

// absentComponent stands for a dependency that has no package here. The property says why.
func absentComponent(property string, d manifest.Dependency) cdx.Component {
	c := cdx.Component{BOMRef: fmt.Sprintf("%s:%s %s", property, d.Name, d.Requirement), Type: cdx.ComponentTypeLibrary, Name: d.Name}
	addProperty(&c, property, "true")
	addProperty(&c, requirementProperty, d.Requirement)
	if d.Digest != nil {
		c.BOMRef += "#" + d.Digest.String()
		addProperty(&c, digestProperty, d.Digest.String())
	}
	return c
}

// recordComponent is like absentComponent, for a package as the compiler recorded it.
func recordComponent(property string, record masp.Dependency) cdx.Component {
	c := cdx.Component{
		BOMRef: fmt.Sprintf("%s:%s@%s#%s", property, record.Name, record.Version, record.Digest),
		Type:   cdx.ComponentTypeLibrary, Name: record.Name, Version: record.Version,
	}
	addProperty(&c, property, "true")
	addProperty(&c, midenDigestProperty, record.Digest.String())
	return c
}
