package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// editFlags are those of the commands that change a manifest or its lock.
type editFlags struct {
	dir    string
	dryRun bool
}

func (f *editFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.dir, "directory", "C", ".", "the package's folder, `DIR`")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "say what would change, and write nothing")
	addJSONFlag(cmd)
}

func (f *editFlags) options(cmd *cobra.Command) (deps.EditOptions, error) {
	options, err := resolverOptions(cmd, f.dir)
	return deps.EditOptions{Options: options, DryRun: f.dryRun}, err
}

// A dependencyEntry is an entry of [dependencies], in JSON.
type dependencyEntry struct {
	Name        string           `json:"name"`
	Requirement string           `json:"requirement"`
	Digest      *manifest.Digest `json:"digest"`
	Vendored    bool             `json:"vendored"`
	Provided    bool             `json:"provided"`
	Path        string           `json:"path"`
	Key         string           `json:"key"`
}

func (d dependencyEntry) terms() string { return dependency.Terms(manifest.Dependency(d)) }

// report prints an edit. verb says what became of its dependencies.
func (f *editFlags) report(cmd *cobra.Command, verb string, edit *deps.Edit) error {
	value := struct {
		Dependencies []dependencyEntry `json:"dependencies"`
		DryRun       bool              `json:"dry_run"`
		HeldBack     []deps.Outdated   `json:"held_back"`
		lockReport
	}{[]dependencyEntry{}, f.dryRun, append([]deps.Outdated{}, edit.HeldBack...), newLockReport(cmd, edit.Changes, edit.Warnings)}
	for _, d := range edit.Dependencies {
		value.Dependencies = append(value.Dependencies, dependencyEntry(d))
	}
	return report(cmd, value, func(w *bytes.Buffer) {
		for _, d := range value.Dependencies {
			fmt.Fprintf(w, "%s %s (%s)\n", verb, d.Name, d.terms())
		}
		value.printChanges(w)
		if w.Len() == 0 {
			fmt.Fprintln(w, "nothing to update")
		} else if f.dryRun {
			fmt.Fprintln(w, "nothing is written, because of --dry-run")
		}
		for _, held := range value.HeldBack {
			fmt.Fprintf(w, "%s %s exists, but %s\n", held.Name, held.Newest, held.Reason)
		}
	})
}

// A lockReport is the part that the reports of all dependency commands share.
type lockReport struct {
	Changes  []lockChange `json:"changes"`
	Warnings []string     `json:"warnings"`
}

// newLockReport also prints the warnings.
func newLockReport(cmd *cobra.Command, changes []deps.Change, warnings []string) lockReport {
	warn(cmd, warnings...)
	r := lockReport{[]lockChange{}, append([]string{}, warnings...)}
	for _, c := range changes {
		r.Changes = append(r.Changes, newLockChange(c))
	}
	return r
}

type lockChange struct {
	Name       string           `json:"name"`
	OldVersion string           `json:"old_version"`
	NewVersion string           `json:"new_version"`
	OldDigest  *manifest.Digest `json:"old_digest"`
	NewDigest  *manifest.Digest `json:"new_digest"`

	text string
}

func newLockChange(c deps.Change) lockChange {
	return lockChange{c.Name, c.From, c.To, digestOrNull(c.OldDigest), digestOrNull(c.NewDigest), c.String()}
}

// printLockChanges has a command whose result is something else print each change
// to the lock on standard error. The list fills as the command runs.
func printLockChanges(cmd *cobra.Command, options *deps.Options) *[]lockChange {
	changes := []lockChange{}
	options.LockChanged = func(c deps.Change) {
		cmd.PrintErrln(c)
		changes = append(changes, newLockChange(c))
	}
	return &changes
}

func digestOrNull(digest manifest.Digest) *manifest.Digest {
	if digest == (manifest.Digest{}) {
		return nil
	}
	return &digest
}

func (r lockReport) printChanges(w *bytes.Buffer) {
	for _, change := range r.Changes {
		fmt.Fprintln(w, change.text)
	}
}
