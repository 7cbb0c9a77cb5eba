package ingest

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// FindProject returns the folder whose arch/archive/ serves dir: dir itself if
// it has an index, else the top of the repository around it if that has one,
// else dir. Folders above a repository are never consulted.
func FindProject(dir string) string { return profile.FindRoot(dir) }

// CheckOptions adjust [Check].
type CheckOptions struct {
	// WriteLock records the index and profiles in the lock instead of comparing
	// them with it. Nothing is written while one of them is at fault.
	WriteLock bool
}

// A Report is what [Check] found.
type Report struct {
	OK          bool      `json:"ok"` // there is no finding but warnings
	Profiles    []string  `json:"profiles"`
	Findings    []Finding `json:"findings"`
	LockWritten bool      `json:"lock_written"`
}

// A Finding is a fault in the index, a profile or the lock.
type Finding struct {
	Code    string `json:"code"`
	Path    string `json:"path"`             // from the project's root
	Line    int    `json:"line,omitempty"`   // 0 if it concerns the whole file
	Column  int    `json:"column,omitempty"` // in characters
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

// IsWarning reports whether the finding lets the check pass.
func (f Finding) IsWarning() bool { return strings.HasPrefix(f.Code, "W_") }

// String gives the place, the message, the code and the hint, safe to print.
func (f Finding) String() string {
	d := diag.Diagnostic{File: f.Path, Line: f.Line, Column: f.Column, Message: f.Message + " [" + f.Code + "]"}
	if f.Hint == "" {
		return d.Summary()
	}
	return d.Summary() + "\n  hint: " + f.Hint
}

// Check validates a project's index and profiles, checks that each operation in
// ops_allowed is on offer, and compares the files with arch/contracts.lock.json.
// The error is only for a lock that could not be written.
func Check(project string, options CheckOptions) (*Report, error) {
	ids, findings, err := profile.Check(project, contractOperations(), options.WriteLock)
	if err != nil {
		return nil, err
	}
	report := &Report{Profiles: ids, Findings: []Finding{}}
	for _, finding := range findings {
		report.Findings = append(report.Findings, Finding(*finding))
	}
	report.OK = !slices.ContainsFunc(report.Findings, func(f Finding) bool { return !f.IsWarning() })
	report.LockWritten = report.OK && options.WriteLock
	return report, nil
}

// contractOperations names the functions of Archive v1, which package archivev1 offers.
func contractOperations() []string {
	names := []string{
		"std.archive.safe_extract_v1",
		"std.archive.extract_os.safe_extract_to_fs_path_v1",
		"std.archive.extract_os.extract_to_fs_path_from_arch_v1",
	}
	for _, format := range profile.Formats {
		for _, function := range []string{"list_v1", "extract_tree_v1", "extract_tree_from_arch_v1"} {
			names = append(names, "std.archive."+format+"."+function)
		}
	}
	return names
}
