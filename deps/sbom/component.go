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

// packageRef holds the digest, since two pins can name the same version.
func packageRef(id string, digest manifest.Digest) string { return id + "#" + digest.String() }

func addProperty(c *cdx.Component, name, value string) {
	if c.Properties == nil {
		c.Properties = &[]cdx.Property{}
	}
	*c.Properties = append(*c.Properties, cdx.Property{Name: name, Value: value})
}

// folderComponent has what a manifest alone can tell.
func folderComponent(m *manifest.Manifest) cdx.Component {
	about := m.About
	c := cdx.Component{
		BOMRef: m.ID(), Type: cdx.ComponentTypeLibrary, Name: m.Name, Version: m.Version, Description: about.Description,
		PackageURL: "pkg:generic/" + strings.ReplaceAll(m.ID(), "+", "%2B"),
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

func packageComponent(pkg *codec.Package) (cdx.Component, error) {
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return cdx.Component{}, err
	}
	c := folderComponent(m)
	c.BOMRef = packageRef(m.ID(), pkg.Digest())
	if meta, _ := maspmeta.Read(pkg); meta != nil && meta.Description != nil {
		c.Description = cmp.Or(c.Description, *meta.Description)
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, wholeFile(pkg)); err != nil {
		return cdx.Component{}, err
	}
	c.Hashes = &[]cdx.Hash{{Algorithm: cdx.HashAlgoSHA256, Value: hex.EncodeToString(hash.Sum(nil))}}
	addProperty(&c, digestProperty, pkg.Digest().String())
	// A package that cannot be exported has no Miden digest.
	if id, err := maspconv.Identify(pkg); err == nil && id.Digest != nil {
		addProperty(&c, midenDigestProperty, id.Digest.String())
	}
	return c, nil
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

// recordComponent stands for a provided package, as the compiler recorded it.
func recordComponent(record masp.Dependency) cdx.Component {
	c := cdx.Component{
		BOMRef: fmt.Sprintf("%s:%s@%s#%s", providedProperty, record.Name, record.Version, record.Digest),
		Type:   cdx.ComponentTypeLibrary, Name: record.Name, Version: record.Version,
	}
	addProperty(&c, providedProperty, "true")
	addProperty(&c, midenDigestProperty, record.Digest.String())
	return c
}
