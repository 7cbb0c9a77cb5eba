package ingest

import (
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// A Result describes an accepted archive.
type Result struct {
	Format    string
	ProfileID string
	// Entries are the files, as stored; a zip's are sorted by path, except by [Extract].
	Entries []Entry
	Links   []Link // those that [KeepLinks] makes
	Skipped []Skipped
	// SkippedSymlinks counts those of Skipped that [SkipLinks] left out.
	SkippedSymlinks int
	Warnings        []string
	// Needs has a sufficient value for each of the profile's limits that an extraction would exceed.
	Needs map[string]int64
	Model *Model // only for [FormatMPK]

	op      operation
	details bool
}

// An Entry is one file.
type Entry struct {
	Path string // as stored, so it may start with "./"; for a model archive, where it lands
	Size int64
	Mode uint32 // as stored, unmasked
	Data []byte // set only by [Tree]

	private  bool  // stored with no permission at all
	replaced bool  // by a later entry
	origin   int32 // the index of the entry that brought the content, which its hard links share
	offset   int64 // of the content in a spool
}

// A Link is a symbolic link.
type Link struct{ Path, Target string }

// Skipped is an entry that was left out.
type Skipped struct {
	Path   string
	Reason string
}

// A Model is what a model archive says of itself.
type Model struct {
	Contract string  // where the contract lands
	Sequence []Stage // in running order; empty without a pipeline_sequence.json
}

// A Stage is one step of a model's pipeline.
type Stage struct {
	SequenceID int
	Name       string
	PluginID   string
	ConfigPath string
	Processor  string
	Kernel     string
	Inputs     []string
}

// maxNotices is how many skipped entries, and how many warnings, Notices names.
const maxNotices = 20

// Notices words what a user should be told, one line each and safe to print:
// the first 20 entries that were left out, the first 20 warnings, and a count of the rest.
func (r *Result) Notices() []string {
	var lines []string
	for _, skipped := range r.Skipped[:min(len(r.Skipped), maxNotices)] {
		lines = append(lines, skipped.Notice())
	}
	if more := len(r.Skipped) - maxNotices; more > 0 {
		lines = append(lines, fmt.Sprintf("skipped %d more; `midenpkg archive list --details` names them all", more))
	}
	for _, warning := range r.Warnings[:min(len(r.Warnings), maxNotices)] {
		lines = append(lines, safetext.Line(warning))
	}
	if more := len(r.Warnings) - maxNotices; more > 0 {
		lines = append(lines, fmt.Sprintf("%d more warnings; `midenpkg archive list --details` shows them all", more))
	}
	return lines
}

// Notice words the entry and the reason on one line that is safe to print.
func (s Skipped) Notice() string { return safetext.Line("skipped " + s.Path + ": " + s.Reason) }
