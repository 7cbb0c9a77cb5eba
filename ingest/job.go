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

	"github.com/midenpkg/midenpkg/ingest/internal/codepage"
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

	// isSurvey raises the caps, to learn what a refused archive needs.
	isSurvey bool

	// What open finds out.
	archive         host.Source
	size            int64
	plugin          *host.Plugin
	profile         *profile.Profile // nil for a model archive
	encoding        *codepage.Page   // nil unless the options name one
	guessedEncoding *codepage.Page   // set when a name first needs it

	defaultLimits map[string]int64 // the profile's
	chosenLimits  map[string]int64 // those, changed by the options
	limits        map[string]int64 // in force, which differs only in a survey
	used          map[string]int64 // what the archive has needed of each so far
}

// The rules of one contract, at work on one archive.
type rules interface {
	// hostOptions says what the host must enforce, since only it sees what is skipped.
	hostOptions() host.Options
	// hostLimitIssue explains host.ErrInflateLimit or host.ErrEntryLimit.
	hostLimitIssue(err error) *Issue
	add(entry *plugins.Entry, content io.Reader) error
	// finish is told how many bytes were decompressed.
	finish(inflated int64) error
}

func newJob(ctx context.Context, op operation, source Source, options Options) *job {
	result := &Result{op: op, details: options.Details, Format: options.Format, ProfileID: options.Profile}
	return &job{ctx: ctx, source: source, options: options, result: result, used: map[string]int64{}}
}

func (j *job) isModel() bool { return j.options.Format == FormatMPK }

// isStrict reports whether a contract applies to the letter.
func (j *job) isStrict() bool {
	return j.isModel() || !j.options.Compat && (j.options.Strict || j.options.Profile != "")
}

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
	if err := j.checkOptions(); err != nil {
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
	j.use(profile.MaxArchiveBytes, j.size)
	if limit := j.limits[profile.MaxArchiveBytes]; j.size > limit && (limit > 0 || j.isModel()) {
		return j.overLimit(codeTooLarge, "", profile.MaxArchiveBytes, "the archive has %d bytes", j.size)
	}
	return nil
}

func (j *job) checkOptions() error {
	if j.options.Links > CopyLinks {
		return fmt.Errorf("%w: there is no link mode %d", ErrOptions, j.options.Links)
	}
	if name := j.options.Encoding; name != "" {
		if j.encoding = codepage.Lookup(name); j.encoding == nil {
			return diag.WithHint(fmt.Errorf("%w: there is no encoding %q", ErrOptions, name),
				"use a name such as cp437, cp866, windows-1252, gbk, big5, shift_jis or euc-kr")
		}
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
	if j.options.Compat || j.options.Encoding != "" || j.options.Links != SkipLinks {
		return fmt.Errorf("%w: a model archive has fixed rules for its names, and can hold no links", ErrOptions)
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
	return r.finish(reader.Inflated())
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
	j.result.Needs = j.needsBeyond(j.defaultLimits)
	if j.result.Format == formatZip && j.result.op != opExtract {
		slices.SortFunc(j.result.Entries, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	}
	return j.result, nil
}
