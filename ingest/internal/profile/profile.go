// Package profile reads a project's archive profiles, their index and their
// lock. [Load] gives the profiles in force, and [Check] reports on them.
package profile

import (
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
)

// The names of the limits, as profile files spell them.
const (
	MaxEntries          = "max_entries"
	MaxFileBytes        = "max_file_bytes"
	MaxTotalOutBytes    = "max_total_out_bytes"
	MaxLinkBytes        = "max_link_bytes"
	MaxInflateOutBytes  = "max_inflate_out_bytes"
	MaxInflateRatioX100 = "max_inflate_ratio_x100"
)

// Limits that only a caller sets, since the schema of profiles has no key for them.
const (
	MaxArchiveBytes = "max_archive_bytes"
	MaxWriteBytes   = "max_write_bytes"
)

// CompatID names the built-in profile for zips written by old Windows tools.
const CompatID = "zip_extract_compat_v1"

// Formats are the archive formats that a profile can be written for.
var Formats = []string{"tar", "tgz", "zip"}

// A Profile is a named set of rules for one archive format.
type Profile struct {
	ID     string
	Format string // one of Formats
	Paths  pathpolicy.Policy
	// Limits holds every limit by name. The two inflation limits are off at 0.
	Limits           map[string]int64
	AllowPAX         bool
	AllowGNULongName bool
}

// SafeID returns the id of the strict built-in profile for a format.
func SafeID(format string) string { return format + "_extract_safe_v1" }

// The values of keys that a profile file may leave out.
const (
	defaultMaxPathBytes    = 4096 // PATH_MAX on Linux
	defaultMaxSegmentBytes = 255  // NAME_MAX on common file systems
	defaultMaxLinkBytes    = 4096
)

func safe(format string) *Profile {
	p := &Profile{
		ID: SafeID(format), Format: format, AllowPAX: true, AllowGNULongName: true,
		Paths: pathpolicy.Policy{
			RejectNonUTF8: true, RejectAbsolute: true, RejectParent: true, RejectBackslash: true,
			MaxPathBytes: defaultMaxPathBytes, MaxSegmentBytes: defaultMaxSegmentBytes,
		},
		Limits: map[string]int64{
			MaxEntries: 20000, MaxFileBytes: 256 << 20, MaxTotalOutBytes: 1 << 30,
			MaxLinkBytes: defaultMaxLinkBytes, MaxInflateOutBytes: 0, MaxInflateRatioX100: 0,
		},
	}
	if format == "tgz" {
		p.Limits[MaxInflateOutBytes], p.Limits[MaxInflateRatioX100] = 1<<30, 200*100
	}
	return p
}

func builtIn() []*Profile {
	compat := safe("zip")
	compat.ID, compat.Paths.RejectNonUTF8, compat.Paths.RejectBackslash = CompatID, false, false
	return []*Profile{safe("tar"), safe("tgz"), safe("zip"), compat}
}

// A Set is the profiles in force: a project's own, then the built-in ones.
type Set struct {
	profiles  []*Profile
	defaultID string
}

// Load reads the profiles of the project in root, and fails at the first
// [Finding]. With an empty root or without an index, the built-in ones apply.
func Load(root string) (*Set, error) {
	set := &Set{}
	if root != "" && hasIndex(root) {
		p := readProject(root)
		if len(p.findings) > 0 {
			return nil, p.findings[0]
		}
		set.profiles, set.defaultID = p.profiles, p.index.defaultID
	}
	for _, p := range builtIn() {
		if set.ByID(p.ID) == nil {
			set.profiles = append(set.profiles, p)
		}
	}
	return set, nil
}

// ByID returns the profile with this id, or nil.
func (s *Set) ByID(id string) *Profile {
	for _, p := range s.profiles {
		if p.ID == id {
			return p
		}
	}
	return nil
}

// IDs lists the profiles.
func (s *Set) IDs() []string {
	ids := make([]string, len(s.profiles))
	for i, p := range s.profiles {
		ids[i] = p.ID
	}
	return ids
}

// For returns the profile that applies when the user names none: the index's
// default if it is for this format, else the format's safe profile. A
// third-party format gets that of tgz, the one with every kind of cap.
func (s *Set) For(format string) *Profile {
	if !slices.Contains(Formats, format) {
		format = "tgz"
	}
	if p := s.ByID(s.defaultID); p != nil && p.Format == format {
		return p
	}
	return s.ByID(SafeID(format))
}

// Fits reports whether p may be used on an archive of this format.
func (p *Profile) Fits(format string) bool {
	return p.Format == format || !slices.Contains(Formats, format)
}

// A Finding is a fault in the index, a profile or the lock.
type Finding struct {
	Code         string // starts with "W_" for a warning
	Path         string // from the project's root
	Line, Column int    // 0 if it concerns the whole file
	Message      string
	Hint         string
}

func (f *Finding) Error() string {
	if f.Line == 0 {
		return f.Path + ": " + f.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", f.Path, f.Line, f.Column, f.Message)
}
