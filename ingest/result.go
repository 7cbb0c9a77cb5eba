package ingest

import (
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// A Result describes an accepted archive.
type Result struct {
	Format    string
	ProfileID string
	// Entries are the files, as stored; a zip's are sorted by path, except by [Extract].
	Entries  []Entry
	Skipped  []Skipped
	Warnings []string
	Model    *Model // only for [FormatMPK]

	op operation
}

// An Entry is one file.
type Entry struct {
	Path string // as stored, so it may start with "./"; for a model archive, where it lands
	Size int64
	Mode uint32 // as stored, unmasked
	Data []byte // set only by [Tree]

	private bool  // stored with no permission at all
	offset  int64 // of the content in a spool
}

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

// Notices words what a user should be told, one line each and safe to print:
// the entries that were left out, and the warnings.
func (r *Result) Notices() []string {
	var lines []string
	for _, skipped := range r.Skipped {
		lines = append(lines, safetext.Line("skipped "+skipped.Path+": "+skipped.Reason))
	}
	for _, warning := range r.Warnings {
		lines = append(lines, safetext.Line(warning))
	}
	return lines
}
