package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

// A comparison has the keys of "midenpkg diff --semver-check --json", and two more.
type comparison struct {
	Old     describe.Header  `json:"old"`
	New     describe.Header  `json:"new"`
	Impact  compare.Impact   `json:"impact"`
	Changes []compare.Change `json:"changes"`
	Semver  struct {
		OK     bool   `json:"ok"`
		Error  string `json:"error"`
		Needed string `json:"needed_version"`
	} `json:"semver_check"`

	Swapped  bool     `json:"swapped"`
	Warnings []string `json:"warnings"`
}

// Compare verifies two files, and returns what changed from the first to the second
// as JSON. With byVersion, the second counts as the older if its version is lower.
func Compare(first, second *Engine, byVersion bool) (string, error) {
	ctx := context.Background()
	older, newer := first.file, second.file
	for _, file := range []describe.File{older, newer} {
		if err := file.Verify(ctx, describe.VerifyOptions{}); err != nil {
			return "", fmt.Errorf("%s does not verify: %w", file.Header().ID(), err)
		}
	}
	c := comparison{Swapped: byVersion && isLower(newer.Header().Version, older.Header().Version), Warnings: []string{}}
	if c.Swapped {
		older, newer = newer, older
	}
	report, err := compare.Files(ctx, older, newer)
	if err != nil {
		return "", err
	}
	c.Old, c.New, c.Impact, c.Changes = report.Old.Header, report.New.Header, report.Impact(), report.Changes
	for _, d := range []*describe.Description{report.Old, report.New} {
		for _, warning := range d.AllWarnings() {
			c.Warnings = append(c.Warnings, d.ID()+": "+warning)
		}
	}
	fault := report.CheckStep()
	if c.Semver.OK = fault == nil; fault != nil {
		c.Semver.Error = diag.Text(fault)
	}
	if step, ok := errors.AsType[*compare.StepError](fault); ok {
		c.Semver.Needed = step.Needed
	}
	return marshal(c)
}

func isLower(a, b string) bool {
	x, errA := semreq.ParseVersion(a)
	y, errB := semreq.ParseVersion(b)
	return errA == nil && errB == nil && x.LessThan(y)
}
