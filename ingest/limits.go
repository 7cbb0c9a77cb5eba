package ingest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/model"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// NoLimit is the value in [Options.Limits] that lifts a cap.
const NoLimit = math.MaxInt64

// A survey lists a refused archive to learn what it needs. The archive is not
// trusted yet, so the survey has caps of its own.
const (
	surveyBytes     = 2 << 30
	surveyEntries   = 250_000
	surveyJSONBytes = 64 << 20
)

// isLiftable tells the caps on sizes and counts from the other limits.
func isLiftable(limit string) bool {
	return limit != model.MaxJSONDepth && limit != model.MinOutputFreeBytes
}

// isOffAtZero reports whether 0 lifts a cap, as the contract has it for some.
func (j *job) isOffAtZero(limit string) bool {
	return !j.isModel() && slices.Contains([]string{
		profile.MaxInflateOutBytes, profile.MaxInflateRatioX100, profile.MaxArchiveBytes, profile.MaxWriteBytes,
	}, limit)
}

func (j *job) setLimits(defaults map[string]int64) error {
	j.defaultLimits, j.limits = defaults, maps.Clone(defaults)
	for name := range defaults {
		if j.options.NoLimits && isLiftable(name) {
			j.limits[name] = NoLimit
		}
	}
	for _, name := range slices.Sorted(maps.Keys(j.options.Limits)) {
		if _, known := defaults[name]; !known {
			err := fmt.Errorf("%w: there is no limit %q for %s", ErrOptions, name, j.result.Format)
			return diag.WithHint(err, "%s", suggest(name, slices.Sorted(maps.Keys(defaults))))
		}
		j.limits[name] = j.options.Limits[name]
		if j.limits[name] < 0 {
			return fmt.Errorf("%w: the limit %s is negative", ErrOptions, name)
		}
	}
	j.chosenLimits = maps.Clone(j.limits)
	for name, chosen := range j.chosenLimits {
		if j.isSurvey && isLiftable(name) {
			j.limits[name] = max(chosen, j.surveyLimit(name))
		}
	}
	return nil
}

func (j *job) surveyLimit(name string) int64 {
	switch name {
	case profile.MaxEntries:
		return surveyEntries
	case model.MaxTotalJSONBytes:
		return surveyJSONBytes
	case profile.MaxInflateOutBytes, model.MaxInflatedBytes, model.MaxEntryBytes:
		return max(surveyBytes, j.chosenLimits[profile.MaxTotalOutBytes])
	case profile.MaxTotalOutBytes:
		if j.result.Format != formatTar { // whose content a listing never touches
			return surveyBytes
		}
	}
	return NoLimit
}

// use notes that the archive needs this much of a limit.
func (j *job) use(limit string, amount int64) { j.used[limit] = max(j.used[limit], amount) }

// needsBeyond returns a sufficient value for each of limits that the archive exceeds, or nil.
func (j *job) needsBeyond(limits map[string]int64) (needs map[string]int64) {
	const mebibyte = 1 << 20
	for name, used := range j.used {
		if used <= limits[name] || limits[name] == 0 && j.isOffAtZero(name) {
			continue
		}
		if strings.HasSuffix(name, "_bytes") && used > mebibyte && used < NoLimit-mebibyte {
			used = divideUp(used, mebibyte) * mebibyte
		}
		if needs == nil {
			needs = map[string]int64{}
		}
		needs[name] = used
	}
	return needs
}

func divideUp(a, b int64) int64 { return (a + b - 1) / b }

// overLimit reports that what the message describes is beyond the named limit.
func (j *job) overLimit(code uint32, path, limit, format string, args ...any) *Issue {
	issue := newIssue(code, path, "%s, and %s is %d", fmt.Sprintf(format, args...), limit, j.limits[limit])
	if !isLiftable(limit) || j.limits[limit] == NoLimit {
		return issue
	}
	return issue.curedBy(cureLimits).hint("if you trust the archive, lift the cap with --limit %s=none, or all with --no-limits", limit)
}
