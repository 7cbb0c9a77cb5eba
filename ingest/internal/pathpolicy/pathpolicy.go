// Package pathpolicy is posix_strict_v1: which names an archive may use, and
// where they land. Start with [Policy.Apply].
//
// A policy that does not reject a form repairs it. Whatever the policy says, an
// accepted name never leads out of the target folder.
package pathpolicy

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A Policy is the path_policy of a profile.
type Policy struct {
	RejectNonUTF8   bool // if false, such a name is read as code page 437
	RejectAbsolute  bool // if false, leading slashes are dropped
	RejectParent    bool // if false, ".." may be used as long as it stays inside
	RejectBackslash bool // if false, a backslash separates folders
	MaxPathBytes    int64
	MaxSegmentBytes int64

	// No profile has a key for these two.
	KeepBackslash bool // it is a character like any other; RejectBackslash must be true
	CollapseEmpty bool // a run of slashes counts as one
}

// A Violation says why a name was refused. Its value is an issue's detail.
type Violation uint32

// The violations.
const (
	None Violation = iota
	NotUTF8
	Absolute
	Parent
	Backslash
	PathTooLong
	SegmentTooLong
	EmptySegment
)

// Describe completes "the path ..." for a violation.
func (p *Policy) Describe(violation Violation) string {
	switch violation {
	case NotUTF8:
		return "is not valid UTF-8"
	case Absolute:
		return "is absolute"
	case Parent:
		return `has a ".." segment`
	case Backslash:
		return "holds a backslash"
	case PathTooLong:
		return fmt.Sprintf("is longer than %d bytes", p.MaxPathBytes)
	case SegmentTooLong:
		return fmt.Sprintf("has a segment longer than %d bytes", p.MaxSegmentBytes)
	}
	return "is empty or has an empty segment"
}

// A Path is an accepted name.
type Path struct {
	Shown string // as stored, apart from the policy's repairs
	Clean string // relative, without "." or ".." segments; "" is the target itself
}

// Apply checks the name of an entry. A folder's name may end in one separator.
// The order of the tests is fixed, since the first failure decides the code.
func (p *Policy) Apply(name string, folder bool) (Path, Violation) {
	if !utf8.ValidString(name) {
		if p.RejectNonUTF8 {
			return Path{}, NotUTF8
		}
		name = fromCP437(name)
	}
	if !p.RejectBackslash {
		name = strings.ReplaceAll(name, `\`, "/")
	}
	for p.CollapseEmpty && strings.Contains(name, "//") {
		name = strings.ReplaceAll(name, "//", "/")
	}
	if folder {
		if name == "/" { // some zip writers store the root under this name
			return Path{Shown: "."}, None
		}
		name = strings.TrimSuffix(name, "/")
	}
	if int64(len(name)) > p.MaxPathBytes {
		return Path{}, PathTooLong
	}
	if strings.HasPrefix(name, "/") {
		if p.RejectAbsolute {
			return Path{}, Absolute
		}
		name = strings.TrimLeft(name, "/")
	}
	if !p.KeepBackslash && strings.Contains(name, `\`) {
		return Path{}, Backslash
	}
	if violation := p.checkSegments(name); violation != None {
		return Path{}, violation
	}
	return place(name, folder)
}

func (p *Policy) checkSegments(name string) Violation {
	for segment := range strings.SplitSeq(name, "/") {
		switch {
		case segment == "":
			return EmptySegment
		case int64(len(segment)) > p.MaxSegmentBytes:
			return SegmentTooLong
		case segment == ".." && p.RejectParent:
			return Parent
		}
	}
	return None
}

func place(name string, folder bool) (Path, Violation) {
	clean := path.Clean(name)
	switch {
	case clean == ".." || strings.HasPrefix(clean, "../"):
		return Path{}, Parent
	case clean != ".":
		return Path{Shown: name, Clean: clean}, None
	case folder:
		return Path{Shown: name}, None
	}
	return Path{}, EmptySegment // a file cannot be the target itself
}

func fromCP437(name string) string {
	var text strings.Builder
	for i := range len(name) {
		text.WriteRune(charmap.CodePage437.DecodeByte(name[i]))
	}
	return text.String()
}
