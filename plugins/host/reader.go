package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/confine"
	"github.com/midenpkg/midenpkg/plugins/internal/frame"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// A session is one plugin at work on one archive.
type session interface {
	// Read reads the frames.
	io.Reader
	// advance tells how much work the frames have shown so far.
	advance(progress int64)
	// awaitAnswer waits for the plugin's answer, which follows the end frame.
	awaitAnswer() (answer, error)
	// explain ends the session and says why its frames stopped short.
	explain() error
	close()
}

// An answer is what a plugin says after the last frame.
type answer struct {
	warnings []string
	fault    *plugins.Fault // nil if the archive is sound
}

// A Reader yields the entries of an archive. It is for one goroutine at a time.
//
// An archive is sound only once Next has returned io.EOF: a checksum can fail
// after the content it covers. Every other error is final, and is a
// [*plugins.Fault], a [*PluginError], [ErrInflateLimit], [ErrEntryLimit], the
// context's error, or a failure to read the source.
type Reader struct {
	ctx      context.Context
	plugin   string
	session  session
	frames   *frame.Decoder
	warnings []string
	err      error
}

// Open starts the plugin on an archive. Always close the result.
func (p *Plugin) Open(ctx context.Context, source Source, options Options) (*Reader, error) {
	archive, err := source.section()
	if err != nil {
		return nil, err
	}
	input := &plugins.Archive{SectionReader: io.NewSectionReader(archive, 0, archive.Size()), SkipContent: options.SkipContent, Lenient: options.Lenient}
	r := &Reader{ctx: ctx, plugin: p.Name}
	if r.session, r.warnings, err = p.startSession(ctx, source.File, input, options); err != nil {
		return nil, err
	}
	r.frames = frame.NewDecoder(progressReader{r}, frame.Rules{
		Archive:     archive,
		SkipContent: options.SkipContent,
		MaxInflated: cmp.Or(max(options.MaxInflated, 0), defaultMaxInflated),
		MaxEntries:  cmp.Or(max(options.MaxEntries, 0), defaultMaxEntries),
	})
	return r, nil
}

// startSession sets the plugin to work, with a warning if it is less confined than it should be.
func (p *Plugin) startSession(ctx context.Context, file *os.File, archive *plugins.Archive, options Options) (session, []string, error) {
	if p.inProcess != nil {
		return startInProcess(ctx, p.inProcess, archive), nil, nil
	}
	process, err := p.start(ctx, file, archive.SectionReader, cmp.Or(max(options.Timeout, 0), defaultTimeout))
	if failure, ok := errors.AsType[*PluginError](err); ok && p.BuiltIn && builtInFormat(p.Name) != nil {
		// The format is this program's own code. No byte of the archive has been
		// parsed yet, so an archive cannot bring this about.
		warning := "the " + p.Name + " format runs unconfined, inside this process, because its plugin " + failure.oneLine()
		return startInProcess(ctx, builtInFormat(p.Name), archive), []string{warning}, nil
	}
	if err != nil {
		return nil, nil, err
	}
	process.begin(archive)
	if _, gap := confine.Status(); gap != "" && !p.BuiltIn {
		return process, []string{"plugin " + p.Name + " is not fully confined: " + gap}, nil
	}
	return process, nil, nil
}

// progressReader credits a plugin with its work before each wait for more.
type progressReader struct{ *Reader }

func (r progressReader) Read(p []byte) (int, error) {
	r.session.advance(r.frames.Progress())
	return r.session.Read(p)
}

// Next moves to the next entry, skipping any unread content. At the end of a
// sound archive it returns io.EOF.
func (r *Reader) Next() (*plugins.Entry, error) {
	if err := r.stopped(); err != nil {
		return nil, err
	}
	entry, err := r.frames.Next()
	if err != nil {
		return nil, r.stop(err)
	}
	return &plugins.Entry{
		Name:     string(entry.Name),
		Type:     plugins.Type(min(uint32(entry.Type), uint32(plugins.Other))),
		Mode:     entry.Mode,
		Size:     int64(entry.Size),
		Link:     string(entry.Link),
		Features: plugins.Features(entry.Features),
	}, nil
}

// Read reads the current entry's content: exactly Size bytes and then io.EOF,
// or else an error. A listing has no content.
func (r *Reader) Read(p []byte) (int, error) {
	if err := r.stopped(); err != nil {
		return 0, err
	}
	n, err := r.frames.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = r.stop(err)
	}
	return n, err
}

// Inflated returns the bytes decompressed so far, a tar's headers and padding
// included. Whatever the plugin reports, it is never less than the names and
// content really sent. Holes, and content that lies in the archive as it is, do not count.
func (r *Reader) Inflated() int64 { return r.frames.Inflated() }

// Warnings returns what the user should hear of: that the plugin is
// not confined and, after the last entry, the plugin's own remarks.
func (r *Reader) Warnings() []string { return r.warnings }

// Close ends the plugin and waits until it is gone.
func (r *Reader) Close() error {
	r.session.close()
	if r.err == nil {
		r.err = fs.ErrClosed
	}
	return nil
}

func (r *Reader) stopped() error {
	if r.err == nil && r.ctx.Err() != nil {
		return r.stop(r.ctx.Err())
	}
	return r.err
}

// stop ends the plugin, and turns the decoder's reason for stopping into the caller's.
func (r *Reader) stop(err error) error {
	switch {
	case errors.Is(err, frame.ErrCut):
		err = r.session.explain()
	case errors.Is(err, frame.ErrEnd):
		if err = r.readResponse(); err == nil {
			err = io.EOF
		}
	case errors.Is(err, frame.ErrEndInContent):
		if err = r.readResponse(); err == nil {
			err = r.frames.Short()
		}
	}
	if violation, ok := errors.AsType[frame.Violation](err); ok {
		err = &PluginError{Plugin: r.plugin, Problem: string(violation)}
	}
	r.session.close()
	if r.ctx.Err() != nil {
		err = r.ctx.Err()
	}
	r.err = err
	return err
}

func (r *Reader) readResponse() error {
	response, err := r.session.awaitAnswer()
	if err != nil {
		return err
	}
	for _, warning := range response.warnings[:min(len(response.warnings), protocol.MaxWarnings)] {
		r.warnings = append(r.warnings, safetext.Line(truncate(warning)))
	}
	fault := response.fault
	if fault == nil {
		return nil
	}
	kind := fault.Kind
	switch kind {
	case plugins.Truncated, plugins.BadIndex, plugins.Checksum, plugins.Unsupported, plugins.Overlap,
		plugins.StreamTruncated, plugins.StreamHeader, plugins.StreamData, plugins.StreamChecksum:
	default:
		kind = plugins.Malformed
	}
	message := cmp.Or(safetext.Line(truncate(fault.Message)), "the archive is invalid")
	return &plugins.Fault{Kind: kind, Entry: truncate(fault.Entry), Message: message}
}

func truncate(text string) string { return text[:min(len(text), protocol.MaxTextBytes)] }
