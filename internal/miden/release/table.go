// Package release is the table of the Miden VM releases that midenpkg knows.
// Upstream often changes behaviour without changing a version byte, so other
// packages ask a [Row] for properties and compare no version numbers. A release
// that is not in the table is unknown, however close it is to one that is.
//
// Start with [Find] for one release, and with [Where] for a [Set] of them.
// docs/releases.md says how to add a row.
package release

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
)

// A Row is a closed range of releases that read the same files and run them alike.
type Row struct {
	First, Last string
	Forest      *Forest
	Container   *Container
	Debug       *Debug // nil if its reader does not decode the debug_info section
	Digest      Digest
	Rules       Rules

	// Changed lists the operations whose meaning is not that of the row before.
	Changed []Change
}

// A Digest is a formula for the digest that pins and dependency records hold.
type Digest uint8

// The formulas.
const (
	InterfaceDigest  Digest = iota // the exported roots
	ForestDigest                   // every root, the external nodes and the advice map
	DependencyDigest               // those two, and the name, version, kind and manifest
)

// Rules are the habits of a reader that no version byte announces.
type Rules uint8

// The rules.
const (
	// NamedTypes gives structs and their fields names, and adds enums.
	NamedTypes Rules = 1 << iota
	// OrderedNodes demands external nodes first, by digest, then blocks, then the rest.
	OrderedNodes
	// PlainSectionIDs demands that a section's ID is made of letters, digits and "._-".
	PlainSectionIDs
	// QuotedDigits quotes a part of a path that starts with a digit.
	QuotedDigits
	// UniqueAdviceKeys refuses an advice key that comes twice, even with one value.
	UniqueAdviceKeys
)

// Has reports whether the row keeps a rule.
func (r *Row) Has(rule Rules) bool { return r.Rules&rule != 0 }

// A Change is a new meaning of an operation, which no digest shows.
type Change struct {
	Op     string // as mast.Op names it
	Effect string
}

const (
	since22 = NamedTypes
	since25 = since22 | OrderedNodes
	since28 = since25 | PlainSectionIDs
	since34 = since28 | QuotedDigits | UniqueAdviceKeys
)

var table = []*Row{
	{"0.20.0", "0.20.6", mast0, masp3, nil, InterfaceDigest, 0, nil},
	{"0.21.0", "0.21.2", mast2, masp3, nil, InterfaceDigest, 0, nil},
	{"0.22.0", "0.22.0", mast2, masp3, nil, InterfaceDigest, since22, nil},
	{"0.22.1", "0.22.4", mast2, masp4, nil, InterfaceDigest, since22, nil},
	{"0.23.0", "0.23.5", mast3, masp4, nil, InterfaceDigest, since22, nil},
	{"0.24.0", "0.24.2", mast4, masp6, nil, InterfaceDigest, since22, nil},
	{"0.25.0", "0.25.8", mast4, masp6, nil, ForestDigest, since25, nil},
	{"0.28.0", "0.28.0", mast4, masp6, nil, ForestDigest, since28, []Change{
		{"frie2f4", "takes other operands and leaves its results in other places"},
		{"log_precompile", "hashes with another capacity"},
	}},
	{"0.29.0", "0.29.4", mast4, masp6, nil, ForestDigest, since28, nil},
	{"0.30.0", "0.30.0", mast4, masp7, debug3, DependencyDigest, since28, []Change{
		{"horner_eval_base", "needs an evaluation point that ends in two zeros"},
		{"horner_eval_ext", "needs an evaluation point that ends in two zeros"},
		{"mpverify", "needs a depth from 1 to 64"},
		{"mrupdate", "needs a depth from 1 to 64"},
	}},
	{"0.31.0", "0.31.1", mast4, masp7, debug3, DependencyDigest, since28, nil},
	{"0.32.0", "0.32.1", mast4, masp7, debug3, DependencyDigest, since28, nil},
	{"0.33.0", "0.33.0", mast4, masp7, debug3, DependencyDigest, since28, nil},
	{"0.34.0", "0.34.0", mast4, masp7, debug3, DependencyDigest, since34, nil},
	{"0.35.0", "0.35.0", mast4, masp7, debug3, DependencyDigest, since34, []Change{
		{"eval_circuit", "takes at most 32,768 wires"},
	}},
	{"0.36.0", "0.36.3", mast4, masp7, debug4, DependencyDigest, since34, nil},
	{"1.0.0-rc.0", "1.0.0-rc.0", mast5, masp8, debug4, DependencyDigest, since34, []Change{
		{"compress", "was hperm, and is one Eidos compression"},
		{"log_deferred", "takes the top word and uses Eidos"},
		{"crypto_stream", "is another cipher"},
	}},
}

// Rows returns the table, oldest first. The rows must not be changed.
func Rows() []*Row { return slices.Clone(table) }

// Newest returns the last row.
func Newest() *Row { return table[len(table)-1] }

// String names the row as people do: "0.35" for a whole series, else by its bounds.
func (r *Row) String() string { return Set{r}.String() }

// A VM is one release in the table.
type VM struct {
	*Row
	Version *semver.Version
}

// String returns the full version.
func (vm VM) String() string { return vm.Version.String() }

// Satisfies reports whether vm is not below a package's miden-version, which may be "".
func (vm VM) Satisfies(minimum string) bool {
	least, err := semreq.ParseVersion(minimum)
	return err != nil || !vm.Version.LessThan(least)
}

// Earliest returns the row's first release.
func (r *Row) Earliest() VM { return VM{r, parse(r.First)} }

// Latest returns the row's last release.
func (r *Row) Latest() VM { return VM{r, parse(r.Last)} }

// parse takes a bound of the table.
func parse(version string) *semver.Version { return bounds()[version] }

// bounds are parsed once, since every verdict goes through the whole table.
// The strict parser needs no regular expression.
var bounds = sync.OnceValue(func() map[string]*semver.Version {
	parsed := map[string]*semver.Version{}
	for _, r := range table {
		for _, bound := range []string{r.First, r.Last} {
			version, err := semver.StrictNewVersion(bound)
			if err != nil {
				panic(err)
			}
			parsed[bound] = version
		}
	}
	return parsed
})

// An UnknownError reports a release that is not in the table.
type UnknownError struct{ Version string }

func (e *UnknownError) Error() string {
	return fmt.Sprintf("Miden VM %s is not known to this midenpkg, whose table has the published releases from %s to %s",
		e.Version, table[0].First, Newest().Last)
}

// UpdateAdvice is what to do about a release or a format that is newer than the table.
const UpdateAdvice = "update midenpkg"

// Find returns a release as people write it: "0.23.1", "v0.23.1", or "0.23" for
// 0.23.0. The error for a well-formed one that is not in the table is an [*UnknownError].
func Find(text string) (VM, error) {
	full := strings.TrimPrefix(text, "v")
	if strings.Count(full, ".") == 1 && !strings.ContainsAny(full, "-+") {
		full += ".0"
	}
	version, err := semreq.ParseVersion(full)
	if err != nil {
		return VM{}, fmt.Errorf("%q is not a Miden VM release, such as 0.35 or 0.23.1", text)
	}
	for _, r := range table {
		first, last := parse(r.First), parse(r.Last)
		// A pre-release stands only for itself.
		if version.Prerelease() == first.Prerelease() && !version.LessThan(first) && !version.GreaterThan(last) {
			return VM{r, version}, nil
		}
	}
	return VM{}, &UnknownError{version.String()}
}
