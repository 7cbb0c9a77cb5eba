package compare

import (
	"context"
	"errors"
	"fmt"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

// listedChanges keeps an error readable when a whole library changed.
const listedChanges = 10

// CheckRelease returns a [*StepError] unless the version of next is far enough
// from that of previous for what changed. The caller has verified both.
func CheckRelease(ctx context.Context, previous, next *codec.Package) error {
	report, err := Files(ctx, describe.Package{Package: previous}, describe.Package{Package: next})
	if err != nil {
		return err
	}
	return report.CheckStep()
}

// A StepError says that a version does not announce what changed.
type StepError struct {
	Old, New string
	Needed   string   // the lowest release that would do
	Changes  []Change // those that the step does not allow
}

func (e *StepError) Error() string {
	const indent = "\n    "
	lines, onlyRoots := make([]string, len(e.Changes)), true
	for i, change := range e.Changes {
		lines[i], onlyRoots = fmt.Sprintf("%s (%s)", change, change.Impact), onlyRoots && change.Impact <= Root
	}
	text := fmt.Sprintf("%s is too small a step from %s; these changes need %s:", e.New, e.Old, e.Needed) +
		indent + diag.Abridge(lines, listedChanges, indent)
	if onlyRoots && e.Changes[0].Impact == Root {
		text += "\na changed root breaks whoever pinned it, so it cannot go in a patch release"
	}
	return text
}

// CheckStep is [CheckRelease] for a report. Other errors say why there is no step to judge.
func (r *Report) CheckStep() error {
	if r.Old.Format != r.New.Format {
		return fmt.Errorf("the interface of a .%s cannot be compared with that of a .%s, so the version cannot be checked", r.Old.Format, r.New.Format)
	}
	older, errOld := semreq.ParseVersion(r.Old.Version)
	newer, errNew := semreq.ParseVersion(r.New.Version)
	switch {
	case errOld != nil || errNew != nil:
		return errors.New("there is no version to check: both files must state a semantic version")
	case newer.LessThan(older):
		return fmt.Errorf("the version goes back, from %s to %s", older, newer)
	}
	limit, gravest := allowed(older, newer), r.Impact()
	if gravest <= limit {
		return nil
	}
	fault := &StepError{Old: r.Old.Version, New: r.New.Version, Needed: lowestAllowing(older, newer, gravest).String()}
	for impact := gravest; impact > limit; impact-- {
		for _, change := range r.Changes {
			if change.Impact == impact {
				fault.Changes = append(fault.Changes, change)
			}
		}
	}
	return fault
}

// allowed returns the gravest impact that a step forward announces. As in
// Cargo, the leftmost number that is not zero is the one for breaking changes.
func allowed(older, newer *semver.Version) Impact {
	switch {
	case older.Major() != newer.Major():
		return Breaking
	case older.Minor() != newer.Minor():
		return max(Root, when(older.Major() == 0, Breaking))
	case older.Patch() != newer.Patch():
		return max(Patch, when(older.Major() == 0, Addition), when(older.Major() == 0 && older.Minor() == 0, Breaking))
	}
	// A pre-release promises nothing about the next one, or about its release.
	return when(older.Prerelease() != newer.Prerelease(), Breaking)
}

// lowestAllowing returns the first release after newer that announces impact.
func lowestAllowing(older, newer *semver.Version, impact Impact) *semver.Version {
	for _, next := range []semver.Version{older.IncPatch(), older.IncMinor()} {
		if next.GreaterThan(newer) && allowed(older, &next) >= impact {
			return &next
		}
	}
	return new(older.IncMajor())
}
