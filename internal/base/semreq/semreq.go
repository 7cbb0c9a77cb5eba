// Package semreq reads version requirements and gives them the meaning they
// have in Cargo. Start with [Parse].
//
// Versions come from Masterminds/semver, but its constraints are not used:
// they read a bare version as exact and admit more pre-releases than Cargo does.
package semreq

import (
	"cmp"
	"slices"

	"github.com/Masterminds/semver/v3"
)

// A Requirement is a set of versions. The zero value is "*".
type Requirement struct {
	comparators []comparator
}

// A comparator is an operator and a version that may lack its last numbers.
type comparator struct {
	operator string
	numbers  []uint64
	version  *semver.Version // nil unless all three numbers are given
}

// Admits reports whether v meets every part of the requirement. A pre-release
// must also share its three numbers with a pre-release that the requirement names.
func (r Requirement) Admits(v *semver.Version) bool {
	numbers := [3]uint64{v.Major(), v.Minor(), v.Patch()}
	invited := v.Prerelease() == ""
	for _, c := range r.comparators {
		if !c.holds(v, numbers[:]) {
			return false
		}
		invited = invited || c.version != nil && c.version.Prerelease() != "" && c.shares(numbers[:], 3)
	}
	return invited
}

func (c comparator) holds(v *semver.Version, numbers []uint64) bool {
	order := slices.Compare(numbers[:len(c.numbers)], c.numbers)
	if order == 0 && c.version != nil {
		order = v.Compare(c.version)
	}
	// "1.2" stands for the releases 1.2.x, so no pre-release equals it.
	equal := order == 0 && (c.version != nil || v.Prerelease() == "")
	switch c.operator {
	case "=":
		return equal
	case ">":
		return order > 0
	case ">=":
		return order > 0 || equal
	case "<":
		return order < 0
	case "<=":
		return order < 0 || equal
	case "~":
		return c.shares(numbers, 2) && (order > 0 || equal)
	}
	firstNonZero := slices.IndexFunc(c.numbers, func(n uint64) bool { return n != 0 })
	return c.shares(numbers, cmp.Or(firstNonZero+1, 3)) && order >= 0
}

// shares reports whether the first count numbers agree, as far as c gives them.
func (c comparator) shares(numbers []uint64, count int) bool {
	count = min(count, len(c.numbers))
	return slices.Equal(numbers[:count], c.numbers[:count])
}
