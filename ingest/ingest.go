// Package ingest reads archives from outside without trusting them, or the
// plugins that parse them. Start with [Extract]; [List], [Tree] and [Verify]
// read without writing. Package archivev1 has the same in the contract's forms.
//
// A plugin only parses. This package checks each name against a profile,
// counts each byte against its caps, and writes into a staging folder that
// moves into place once the whole archive has passed. So:
//
//   - nothing is written outside the target, and nothing in it is replaced;
//   - after any failure the target is as it was;
//   - a hard link becomes a copy; symbolic links are made only on request,
//     devices never, and the result names each entry that was left out;
//   - set-uid, set-gid and sticky bits, owners and times are dropped.
//
// A refusal is an [*Issue], and [FindRemedy] tells which options would lift it.
// The only other errors are [ErrOptions], the context's, and those of a writer
// that the caller gave.
//
// To parse an archive, the calling program is started again as a plugin. An
// init function of package [github.com/midenpkg/midenpkg/plugins/host] takes
// over that second process, so its main never runs.
package ingest

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/midenpkg/midenpkg/ingest/internal/disk"
)

// FormatMPK is the format of model archives, which is never guessed. They have
// rules and limits of their own in place of a profile.
const FormatMPK = "mpk"

const (
	formatTar = "tar"
	formatTGZ = "tgz"
	formatZip = "zip"
)

// ErrOptions marks [Options] that make no sense, whatever the archive holds.
var ErrOptions = errors.New("bad option")

// Options adjust how an archive is read. The zero value is safe and suits most archives.
type Options struct {
	// Format is "tar", "tgz", "zip", [FormatMPK] or the name of an installed
	// plugin. The default is told by content, then by extension.
	Format string

	// Profile is the id of a profile. The default is the project's default if
	// that is for this format, else the format's safe profile. A third-party
	// format gets that of tgz.
	Profile string

	// Project is a folder whose arch/archive/ adds to the built-in profiles and
	// overrides them; see [FindProject].
	Project string

	// Strict holds an archive to the letter of Archive v1, as naming a Profile does.
	// Otherwise what is irregular but has only one meaning passes too, such as
	// bytes after a zip, and the cap on the ratio starts at 32 MiB of output.
	Strict bool

	// Compat also takes what has two meanings, the way that other tools do, and
	// overrules Strict. The last of a repeated name wins. Leading and repeated
	// slashes are dropped, and ".." may be used while it stays inside. A backslash
	// separates folders in a zip and on Windows, and is a plain character elsewhere.
	// Names that are not UTF-8 are read in a guessed encoding, with a warning.
	Compat bool

	// Encoding is that of the names which the archive does not declare to be
	// UTF-8, such as "gbk" or "cp437".
	Encoding string

	// Limits override caps by name, such as "max_file_bytes". [NoLimit] lifts one.
	Limits map[string]int64

	// NoLimits lifts the caps on sizes and counts that Limits does not set, for
	// an archive that is trusted. Writing then stops before the disk is full.
	NoLimits bool

	// Links says what becomes of symbolic links. The default leaves them out.
	Links LinkMode

	// DenyLinks refuses an archive with a symbolic link or a device, whatever Links says.
	DenyLinks bool

	// Details adds "links", "needs", "skipped" and "warnings" to the result's JSON,
	// which is otherwise the contract's payload.
	Details bool

	// Progress, if set, is told how many bytes of content have been read, which
	// in a listing may be none. The total is 0, for unknown, since entries are
	// met one by one. Calls do not overlap.
	Progress func(done, total int64)
}

// List names the files of an archive. It checks names, duplicates and
// checksums, but a file may be larger than the profile would extract.
func List(ctx context.Context, source Source, options Options) (*Result, error) {
	return newJob(ctx, opList, source, options).runInto(discardSink{})
}

// Verify makes every check that [Tree] makes, keeps no content, and returns what [List] would.
func Verify(ctx context.Context, source Source, options Options) (*Result, error) {
	result, err := newJob(ctx, opTree, source, options).runInto(discardSink{})
	if err == nil {
		result.op = opList
	}
	return result, err
}

// Tree returns the files of an archive with their content, in memory.
func Tree(ctx context.Context, source Source, options Options) (*Result, error) {
	return newJob(ctx, opTree, source, options).runInto(memorySink{})
}

// WriteTree writes the JSON of [Tree] to w in little memory, by way of a
// temporary file, and returns what [List] would. For an archive that is
// refused it writes nothing.
func WriteTree(ctx context.Context, w io.Writer, source Source, options Options) (*Result, error) {
	spool := spoolSink{}
	if options.NoLimits {
		spool.reserve = &disk.Reserve{Dir: os.TempDir()}
	}
	defer spool.close()
	j := newJob(ctx, opTree, source, options)
	result, err := j.runInto(&spool)
	if err != nil {
		return nil, err
	}
	if err := spool.flush(); err != nil {
		return nil, j.publicError(err)
	}
	if err := result.writeJSON(w, spool.content); err != nil {
		return nil, err
	}
	result.op = opList
	return result, nil
}

// Extract streams an archive into the folder target, which is made if need be.
// A file that is there already must be identical to the archive's.
func Extract(ctx context.Context, source Source, target string, options Options) (*Result, error) {
	return newJob(ctx, opExtract, source, options).extract(target)
}

func (j *job) runInto(out sink) (*Result, error) {
	defer j.close()
	err := j.open()
	if err == nil {
		err = j.read(out)
	}
	return j.outcome(err)
}

func (j *job) extract(target string) (*Result, error) {
	defer j.close()
	if err := j.open(); err != nil {
		return j.outcome(err)
	}
	w, err := disk.Create(target)
	if err != nil {
		return j.outcome(err)
	}
	defer w.Discard()
	if j.options.NoLimits {
		w.KeepReserve()
	}
	if err = j.read(diskSink{w, j.ctx.Err}); err == nil {
		err = w.Commit(j.ctx.Err)
	}
	return j.outcome(err)
}
