package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
)

type diffResult struct {
	Old     diffSide         `json:"old"`
	New     diffSide         `json:"new"`
	Impact  compare.Impact   `json:"impact"`
	Changes []compare.Change `json:"changes"`
	Semver  *semverVerdict   `json:"semver_check"`
}

type diffSide struct {
	describe.Header
	MidenDigest *mast.Digest `json:"miden_digest"`
}

type semverVerdict struct {
	OK     bool   `json:"ok"`
	Error  string `json:"error"`
	Needed string `json:"needed_version"`
}

func newDiffCommand() *cobra.Command {
	var semverCheck bool
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what changed between two packages, and check the version step",
		Long: `Verify two packages and list what differs: metadata, functions and types, a
contract's storage, procedures whose root changed, segments, dependencies and extras.
Each may be a .mpkg, a .masp or a bare forest. Differences alone do not change
the exit status.

--semver-check fails unless the step in version announces the gravest change:

  impact    for example                   from 1.2.3  from 0.2.3  from 0.0.3
  patch     extras, dependencies          1.2.4       0.2.4       0.0.4
  addition  a new function                1.3.0       0.2.4       0.0.4
  root      a procedure has other code    1.3.0       0.3.0       0.0.4
  breaking  a function or slot is gone    2.0.0       0.3.0       0.0.4

After a pre-release, anything may change until its release.`,
		Example: `  midenpkg diff wallet@1.0.0.mpkg wallet@1.1.0.mpkg
  midenpkg diff --semver-check released.masp target/wallet.masp`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return runDiff(cmd, args, semverCheck) },
	}
	cmd.Flags().BoolVar(&semverCheck, "semver-check", false, "fail if the step in version is too small for the changes")
	addJSONFlag(cmd)
	return cmd
}

func runDiff(cmd *cobra.Command, paths []string, semverCheck bool) error {
	bar := newProgress(cmd, "verifying")
	found, err := midenpkg.Diff(cmd.Context(), paths[0], paths[1], midenpkg.DiffOptions{Progress: bar.update})
	bar.clear()
	if err != nil {
		return err
	}
	warn(cmd, slices.Concat(found.Old.AllWarnings(), found.New.AllWarnings())...)
	if found.Old.Format != found.New.Format {
		warn(cmd, "the formats differ, so only metadata, exports, contracts, code and segments are compared")
	}
	side := func(d *describe.Description) diffSide { return diffSide{d.Header, d.MidenDigest} }
	result := diffResult{Old: side(found.Old), New: side(found.New), Impact: found.Impact(), Changes: found.Changes}
	var fault error
	if semverCheck {
		fault = found.CheckStep()
		result.Semver = newSemverVerdict(fault)
	}
	if err := report(cmd, result, func(w *bytes.Buffer) {
		printChanges(w, found)
		if semverCheck && fault == nil {
			fmt.Fprintf(w, "The step from %s to %s allows that.\n", found.Old.Version, found.New.Version)
		}
	}, diffHighlights...); err != nil {
		return err
	}
	return fault
}

func newSemverVerdict(fault error) *semverVerdict {
	if fault == nil {
		return &semverVerdict{OK: true}
	}
	v := &semverVerdict{Error: diag.Text(fault)}
	if step, ok := errors.AsType[*compare.StepError](fault); ok {
		v.Needed = step.Needed
	}
	return v
}

func printChanges(w *bytes.Buffer, found *compare.Report) {
	fmt.Fprintf(w, "%s -> %s\n", safetext.Line(found.Old.ID()), safetext.Line(found.New.ID()))
	if len(found.Changes) == 0 {
		w.WriteString("No differences.\n")
		return
	}
	oldNames, newNames := describe.ShortNames(found.Old), describe.ShortNames(found.New)
	var area compare.Area
	for _, change := range found.Changes {
		if change.Area != area {
			area = change.Area
			fmt.Fprintf(w, "\n%s%s\n", strings.ToUpper(string(area[:1])), area[1:])
		}
		if change.Action == compare.Removed {
			change.Name = shortenName(change.Name, oldNames)
		} else {
			change.Name = shortenName(change.Name, newNames)
		}
		printChange(w, change)
	}
	fmt.Fprintf(w, "\n%s; greatest impact: %s.\n", count(len(found.Changes), "change"), found.Impact())
}

// shortenName takes an export's path, alone or after its kind. Other names stay as they are.
func shortenName(name string, shortNames map[string]string) string {
	if kind, path, _ := strings.Cut(name, " "); shortNames[path] != "" {
		return kind + " " + shortNames[path]
	}
	return cmp.Or(shortNames[name], name)
}

// shortValues is how long a value's two forms may be together and still share a line.
const shortValues = 48

func printChange(w *bytes.Buffer, change compare.Change) {
	sign := map[compare.Action]string{compare.Added: "+", compare.Removed: "-", compare.Changed: "~"}[change.Action]
	older, newer := safetext.Line(change.Old), safetext.Line(change.New)
	var detail, below string
	switch {
	case older == "" && newer == "":
	case change.Action != compare.Changed:
		detail = ": " + older + newer
	case older == newer && (change.Area == compare.Interface || change.Area == compare.Contract):
		detail = onlyIf(change.Impact == compare.Breaking, ": a type or version that it depends on changed")
	case older == newer:
		detail = ": other content, still " + newer
	case change.Area != compare.Interface && older != "" && newer != "" && len(older)+len(newer) <= shortValues:
		detail = ": " + older + " -> " + newer
	default:
		below = fmt.Sprintf("      was %s\n      now %s\n", cmp.Or(older, "(none)"), cmp.Or(newer, "(none)"))
	}
	impact := onlyIf(change.Impact > compare.Patch, "  ["+change.Impact.String()+"]")
	fmt.Fprintf(w, "  %s %s%s%s\n%s", sign, safetext.Line(change.Name), detail, impact, below)
}
