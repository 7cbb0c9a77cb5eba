package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/model"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

type operation int

const (
	opList operation = iota
	opTree
	opExtract
)

// A job is one operation on one archive: open it, read it, take the outcome and close it.
type job struct {
	ctx     context.Context
	source  Source
	options Options
	result  *Result

	// copyLinks turns symbolic links that stay in the archive into copies.
	copyLinks bool

	// What open finds out.
	archive host.Source
	size    int64
	plugin  *host.Plugin
	profile *profile.Profile // nil for a model archive
	limits  map[string]int64
}

// The rules of one contract, at work on one archive.
type rules interface {
	// hostOptions says what the host must enforce, since only it sees what is skipped.
	hostOptions() host.Options
	// hostLimitIssue explains host.ErrInflateLimit or host.ErrEntryLimit.
	hostLimitIssue(err error) *Issue
	add(entry *plugins.Entry, content io.Reader) error
	finish() error
}

func newJob(ctx context.Context, op operation, source Source, options Options) *job {
	return &job{ctx: ctx, source: source, options: options, result: &Result{op: op, Format: options.Format, ProfileID: options.Profile}}
}

func (j *job) isModel() bool { return j.options.Format == FormatMPK }

func (j *job) open() (err error) {
	var profiles *profile.Set
	if j.isModel() {
		err = j.chooseModelRules()
	} else {
		profiles, err = j.loadProfiles()
	}
	if err != nil {
		return err
	}
	if j.archive, j.size, err = j.source.open(); err != nil {
		return err
	}
	if j.plugin, err = j.findPlugin(); err != nil {
		return err
	}
	j.result.Format = j.plugin.Name
	if !j.isModel() {
		if err := j.chooseProfile(profiles); err != nil {
			return err
		}
	}
	if limit := j.limits[profile.MaxArchiveBytes]; j.size > limit && (limit > 0 || j.isModel()) {
		return j.overLimit(codeTooLarge, "", profile.MaxArchiveBytes, "the archive has %d bytes", j.size)
	}
	return nil
}

func (j *job) close() {
	if j.archive.File != nil {
		_ = j.archive.File.Close()
	}
}

func (j *job) findPlugin() (*host.Plugin, error) {
	if j.options.Format == "" {
		return host.Detect(j.archive)
	}
	plugin, err := host.Find(j.options.Format)
	if errors.Is(err, host.ErrUnknownFormat) {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	return plugin, err
}

func (j *job) chooseModelRules() error {
	j.result.ProfileID = modelProfileID
	if j.options.Profile != "" {
		return fmt.Errorf("%w: a model archive has fixed rules, and takes no profile", ErrOptions)
	}
	if err := j.setLimits(model.Limits()); err != nil {
		return err
	}
	if !strings.HasSuffix(j.source.name, model.Extension) {
		return newIssue(codeInvalidArchive, j.source.name, "the name of a model archive must end in %s", model.Extension).
			hint("rename the file, if it is a gzipped tar")
	}
	return nil
}

func (j *job) loadProfiles() (*profile.Set, error) {
	set, err := profile.Load(j.options.Project)
	if err != nil {
		return nil, newIssue(codeUnsupportedProfile, "", "%v", err).hint("`midenpkg archive check` lists every fault in the profiles").causedBy(err)
	}
	if id := j.options.Profile; id != "" && set.ByID(id) == nil {
		return nil, newIssue(codeUnsupportedProfile, "", "there is no profile %q", id).hint("%s", suggest(id, set.IDs()))
	}
	return set, nil
}

func (j *job) chooseProfile(set *profile.Set) error {
	format := j.result.Format
	if j.profile = cmp.Or(set.ByID(j.options.Profile), set.For(format)); !j.profile.Fits(format) {
		return newIssue(codeUnsupportedProfile, "", "profile %s is for %s, but the archive is a %s", j.profile.ID, j.profile.Format, format)
	}
	j.result.ProfileID = j.profile.ID
	limits := maps.Clone(j.profile.Limits)
	limits[profile.MaxArchiveBytes], limits[profile.MaxWriteBytes] = 0, 0
	return j.setLimits(limits)
}

func (j *job) setLimits(defaults map[string]int64) error {
	j.limits = defaults
	for _, name := range slices.Sorted(maps.Keys(j.options.Limits)) {
		if _, known := defaults[name]; !known {
			err := fmt.Errorf("%w: there is no limit %q for %s", ErrOptions, name, j.result.Format)
			return diag.WithHint(err, "%s", suggest(name, slices.Sorted(maps.Keys(defaults))))
		}
		if j.limits[name] = j.options.Limits[name]; j.limits[name] < 0 {
			return fmt.Errorf("%w: the limit %s is negative", ErrOptions, name)
		}
	}
	return nil
}

func suggest(name string, known []string) string {
	if likely := diag.Suggest(name, known); likely != "" {
		return fmt.Sprintf("did you mean %q?", likely)
	}
	return "use one of " + strings.Join(known, ", ")
}

func (j *job) rulesFor(out sink) rules {
	if j.isModel() {
		return newModelRules(j, out)
	}
	return newProfileRules(j, out)
}

// read passes every entry through the rules and into out.
func (j *job) read(out sink) error {
	r := j.rulesFor(out)
	reader, err := j.plugin.Open(j.ctx, j.archive, r.hostOptions())
	if err != nil {
		return err
	}
	defer reader.Close()
	if err := addAll(r, reader, j.metered(reader)); errors.Is(err, host.ErrInflateLimit) || errors.Is(err, host.ErrEntryLimit) {
		return r.hostLimitIssue(err)
	} else if err != nil {
		return err
	}
	j.result.Warnings = append(j.result.Warnings, reader.Warnings()...)
	return r.finish()
}

func addAll(r rules, reader *host.Reader, content io.Reader) error {
	for {
		entry, err := reader.Next()
		if err == io.EOF { //nolint:errorlint // only the bare value marks a sound archive
			return nil
		}
		if err == nil {
			err = r.add(entry, content)
		}
		if err != nil {
			return err
		}
	}
}

func (j *job) skip(path, reason string) {
	j.result.Skipped = append(j.result.Skipped, Skipped{path, reason})
}

func (j *job) outcome(err error) (*Result, error) {
	if err != nil {
		return nil, j.publicError(err)
	}
	if j.result.Format == formatZip && j.result.op != opExtract {
		slices.SortFunc(j.result.Entries, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	}
	return j.result, nil
}

// overLimit reports that what the message describes is beyond the named limit.
func (j *job) overLimit(code uint32, path, limit, format string, args ...any) *Issue {
	return newIssue(code, path, "%s, and %s is %d", fmt.Sprintf(format, args...), limit, j.limits[limit]).
		hint("if you trust the archive, raise the cap with --limit %s=N", limit)
}
