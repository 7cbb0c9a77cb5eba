package ingest

import (
	"context"
	"errors"
	"runtime"
)

// A cure is the kind of option that may get an archive past an issue.
type cure uint8

const (
	cureNone cure = iota
	cureLimits
	cureCompat
	cureEncoding
)

func (i *Issue) curedBy(c cure) *Issue {
	i.cure = c
	return i
}

// A Remedy is what must be added to the [Options] for a refused archive to pass.
type Remedy struct {
	Compat bool
	// Encoding is a guess, under which one of the names reads as SampleName.
	Encoding, SampleName string
	Limits               map[string]int64
	// NoLimits stands in for Limits if the archive is too large to measure without
	// trusting it. What lies beyond that point has not been checked.
	NoLimits bool
	// SkippedSymlinks counts the links that would then still be left out for want of [Options.Links].
	SkippedSymlinks int
}

// FindRemedy lists an archive that was refused with refusal, a few times,
// to learn all the options that it needs. It returns nil and no error if the
// refusal is not one that options lift. If another obstacle stands behind it,
// the error is that [*Issue].
//
// Unless the options allow more, a listing stops after 2 GiB of decompressed
// data or 250,000 files.
func FindRemedy(ctx context.Context, source Source, options Options, refusal *Issue) (*Remedy, error) {
	if refusal.cure == cureNone {
		return nil, nil
	}
	remedy := &Remedy{}
	options.Progress = nil
	for obstacle := refusal; ; {
		switch {
		case obstacle.cure == cureEncoding && options.Encoding == "" && remedy.guessEncoding(ctx, source, options, obstacle.Path):
			options.Encoding = remedy.Encoding
		case obstacle.cure >= cureCompat && !options.Compat:
			options.Compat, remedy.Compat = true, true
		case obstacle == refusal && obstacle.cure == cureLimits:
		case obstacle.cure == cureLimits:
			remedy.NoLimits = true
			return remedy, nil
		case obstacle.Code == refusal.Code && obstacle.Path == refusal.Path:
			return nil, nil
		default:
			return nil, obstacle
		}
		runtime.GC() // or the names of the refused run, up to their cap, would be held twice
		survey := newSurvey(ctx, source, options)
		result, err := survey.runInto(discardSink{})
		if err == nil {
			remedy.Limits, remedy.SkippedSymlinks = survey.needsBeyond(survey.chosenLimits), result.SkippedSymlinks
			return remedy, nil
		}
		if !errors.As(err, &obstacle) {
			return nil, err
		}
	}
}

func newSurvey(ctx context.Context, source Source, options Options) *job {
	j := newJob(ctx, opList, source, options)
	j.isSurvey = true
	return j
}

// guessEncoding reports whether one encoding serves for all the names.
func (r *Remedy) guessEncoding(ctx context.Context, source Source, options Options, name string) bool {
	survey := newSurvey(ctx, source, options)
	defer survey.close()
	if survey.open() != nil {
		return false
	}
	page, mixed := survey.guessEncoding()
	if sample, ok := page.Decode(name); ok && !mixed {
		r.Encoding, r.SampleName = page.Name, sample
	}
	return r.Encoding != ""
}
