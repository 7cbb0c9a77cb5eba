package describe

import (
	"cmp"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A Header is what tells one file from another.
type Header struct {
	Format  Format       `json:"format"`
	Name    string       `json:"name"`
	Version string       `json:"version"`
	Digest  *mast.Digest `json:"digest"` // of a .masp, its Miden digest
}

// A Description is what a file says of itself. Its JSON form is the output of
// "midenpkg inspect --json": every key is always there, and no list is null.
type Description struct {
	Header
	FormatVersion string `json:"format_version"`
	Size          int64  `json:"size"`
	Kind          string `json:"kind"`
	Summary       string `json:"description"`

	License    string   `json:"license"`
	Authors    []string `json:"authors"`
	Repository string   `json:"repository"` // any text; only an http or https address may become a link
	Keywords   []string `json:"keywords"`
	Readme     string   `json:"readme"` // one of Extras

	// MidenDigest is the digest by which the Miden tools know the package, or its
	// export. It is nil where that would cover dependencies which are not at hand.
	MidenDigest *mast.Digest `json:"miden_digest"`
	Loads       Loads        `json:"loads_on"`

	// Commitments is nil unless it was asked for, since it takes a pass over the whole file.
	Commitments *masp.Commitments `json:"commitments"`

	MidenVersion string       `json:"miden_version"`
	Start        *mast.Digest `json:"start"` // a program's entrypoint or a library's start
	Docs         bool         `json:"docs"`
	Debug        bool         `json:"debug"`

	Contract *contract.Contract `json:"contract"` // nil for a package that is none

	Sections     []Section     `json:"sections"`
	Code         Code          `json:"mast"`
	WIT          Interface     `json:"wit"`
	Exports      []Export      `json:"exports"`
	Roots        []Root        `json:"roots"`
	Externals    []mast.Digest `json:"externals"`
	Segments     []Segment     `json:"segments"`
	Dependencies []Dependency  `json:"dependencies"`
	Extras       []Extra       `json:"extras"`
	Vendored     []Vendored    `json:"vendored"`

	// ExternalNames has the paths under which an installed toolchain exports some of Externals.
	ExternalNames map[mast.Digest]string `json:"external_names"`

	// Problems has a message for each part that could not be read, and is left empty above.
	Problems []string `json:"problems"`
	// Warnings are about optional data, whose faults do not make a package invalid.
	Warnings []string `json:"warnings"`
}

// Loads says which known releases of the Miden VM load a file.
type Loads struct {
	Releases string   `json:"vm_releases"` // in words, such as "0.30 to 0.35"; "" for none
	Networks []string `json:"networks"`
	AsOf     string   `json:"networks_as_of"` // the date of the table of networks

	// NeedsVM says that the package has no one export that all of them load: it must be exported for each.
	NeedsVM bool `json:"needs_export_vm"`
}

func loadsOn(releases release.Set) Loads {
	return Loads{Releases: releases.String(), Networks: releases.Networks(), AsOf: release.NamesDate}
}

// A Section is a range of the file. The sections cover it in order.
type Section struct {
	Name   string `json:"name"`
	Offset int64  `json:"offset"`
	Size   int64  `json:"size"`

	// A custom section of a .masp is named by its ID, which comes before its data.
	Custom   bool  `json:"custom"`
	DataSize int64 `json:"data_size"` // at the end of the range
}

func newSection(name string, offset, size int64) Section {
	return Section{Name: name, Offset: offset, Size: size, DataSize: size}
}

// An Export is a procedure, constant or type of a .masp, or of etc/masp.toml in a .mpkg.
type Export struct {
	Kind       string       `json:"kind"`
	Path       string       `json:"path"`
	Signature  string       `json:"signature"` // or a constant's value, or a type's definition; "" if not known
	Attributes string       `json:"attributes"`
	Digest     *mast.Digest `json:"digest"` // of a procedure

	// Name and Module are the last part of Path and the others, without quotes.
	Name   string `json:"name"`
	Module string `json:"module"`
	// Internal marks a procedure that the Rust compiler exports for its own use.
	Internal bool            `json:"internal"`
	Markers  []contract.Role `json:"-"`
}

// Code sums up the forest.
type Code struct {
	Version       string `json:"version"`
	VMReleases    string `json:"vm_releases"`
	Nodes         int    `json:"nodes"`
	AdviceEntries int    `json:"advice_entries"`
}

// A Root is a digest under which the forest offers a procedure.
type Root struct {
	Digest   mast.Digest `json:"digest"`
	Names    []string    `json:"names"`
	External bool        `json:"external"` // its code is in another package
}

// A Segment is a run of read-only memory.
type Segment struct {
	Base   uint32 `json:"base"` // in words
	Offset int64  `json:"offset"`
	Size   int64  `json:"size"`
}

// A Dependency is a package that this one needs.
type Dependency struct {
	Name        string       `json:"name"`
	Requirement string       `json:"requirement"`
	Digest      *mast.Digest `json:"digest"`
	Vendored    bool         `json:"vendored"`
	Provided    bool         `json:"provided"` // by the VM's host
}

// An Extra is a file under etc/.
type Extra struct {
	Path string `json:"path"` // as unpacked
	Size int64  `json:"size"`
}

// A Vendored is a package that this one embeds.
type Vendored struct {
	Name    string      `json:"name"`
	Version string      `json:"version"`
	Digest  mast.Digest `json:"digest"`
	Size    int64       `json:"size"`
}

// ID returns "name@version", or as much of it as the file has.
func (h Header) ID() string {
	switch {
	case h.Format == Forest:
		return "MAST forest"
	case h.Version == "":
		return h.Name
	}
	return h.Name + "@" + h.Version
}

// ShortNames maps the path of each export to as little of it as tells it from the others.
func ShortNames(d *Description) map[string]string {
	paths := make([]string, len(d.Exports))
	for i, e := range d.Exports {
		paths[i] = e.Path
	}
	return masmpath.ShortNames(paths)
}

// NamedRoots returns d.Roots with short names, for a person to read.
func NamedRoots(d *Description) []Root {
	short, roots := ShortNames(d), slices.Clone(d.Roots)
	for i := range roots {
		names := slices.Clone(roots[i].Names)
		for j, path := range names {
			names[j] = cmp.Or(short[path], path)
		}
		roots[i].Names = names
	}
	return roots
}

// Entrypoint is the role of a program's Start.
const Entrypoint = "entrypoint"

// StartRole says what d.Start is: [Entrypoint], or a library's "start".
func StartRole(d *Description) string {
	if d.Format == Mpkg && d.Kind == manifest.Library.String() {
		return "start"
	}
	return Entrypoint
}

func newDescription(header Header, size int64) *Description {
	return &Description{
		Header: header, Size: size, Loads: loadsOn(nil),
		Authors: []string{}, Keywords: []string{},
		Sections: []Section{}, WIT: Interface{Items: []Item{}}, Exports: []Export{},
		Roots: []Root{}, Externals: []mast.Digest{}, ExternalNames: map[mast.Digest]string{},
		Segments: []Segment{}, Dependencies: []Dependency{}, Extras: []Extra{}, Vendored: []Vendored{},
		Problems: []string{}, Warnings: []string{},
	}
}

// setAbout takes the manifest's description over the one that an imported package came with.
func (d *Description) setAbout(about manifest.About) {
	d.Summary = cmp.Or(about.Description, d.Summary)
	d.License, d.Repository, d.Readme = about.License, about.Repository, about.Readme
	d.Authors = append(d.Authors, about.Authors...)
	d.Keywords = append(d.Keywords, about.Keywords...)
}

// note records err as a problem, and reports whether there was none.
func (d *Description) note(err error) bool {
	if err != nil {
		d.Problems = append(d.Problems, diag.Text(err))
	}
	return err == nil
}

func optional(digest mast.Digest) *mast.Digest {
	if digest.IsZero() {
		return nil
	}
	return &digest
}
