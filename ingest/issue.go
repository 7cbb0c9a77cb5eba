package ingest

import (
	"errors"
	"strconv"

	"github.com/midenpkg/midenpkg/ingest/internal/model"
	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// issueSchema is the schema_version of an [Issue] in JSON.
const issueSchema = "x07.archive.issue@0.1.0"

// The kinds of [Issue]. A model archive fails only with [KindInvalidArchive]
// and the last four.
const (
	KindInvalidArchive     = "invalid_archive"
	KindEntryLimit         = "entry_limit"
	KindOutputLimit        = "output_limit"
	KindChecksumMismatch   = "checksum_mismatch"
	KindDuplicateName      = "duplicate_name"
	KindSymlinkDenied      = "symlink_denied"
	KindInflateRatioLimit  = "inflate_ratio_limit"
	KindInflateOutputLimit = "inflate_output_limit"
	KindGzipDecompress     = "gzip_decompress"
	KindPathPolicy         = "path_policy"
	KindUnsupportedProfile = "unsupported_profile"
	KindInternal           = "internal"
	KindFSError            = "fs_error"

	KindPathTraversal      = string(model.PathTraversal)
	KindSchemaError        = string(model.SchemaError)
	KindUnsupportedVersion = string(model.UnsupportedVersion)
	KindSizeLimitExceeded  = string(model.SizeLimitExceeded)
)

// An Issue says why an archive was refused. Kind, Code and Detail are stable,
// and docs/archive-profiles.md lists them; the prose may be reworded.
type Issue struct {
	Kind         string
	Code, Detail uint32
	Op           string // the operation, such as "std.archive.zip.list_v1"
	ProfileID    string
	Path         string // the entry at fault, if one is
	Message      string
	ExpectedForm string // what a good archive looks like in this respect
	RewriteHint  string // what to do about it

	cause error
	cure  cure
}

// shownPathRunes keeps a path of kilobytes from burying the message after it.
const shownPathRunes = 200

// Error gives the kind, the entry and the message, safe to print.
func (i *Issue) Error() string {
	text := i.Kind + ": "
	if path := []rune(safetext.Line(i.Path)); len(path) > shownPathRunes {
		text += string(path[:shownPathRunes]) + "...: "
	} else if len(path) > 0 {
		text += string(path) + ": "
	}
	message := safetext.Line(i.Message)
	if _, ok := errors.AsType[*host.PluginError](i.cause); ok { // which quotes the plugin's output, line by line
		message = safetext.Block(i.Message)
	}
	return text + message
}

// Hint returns RewriteHint, safe to print.
func (i *Issue) Hint() string { return safetext.Line(i.RewriteHint) }

// Unwrap returns the error of the system or the plugin behind the issue, if any.
func (i *Issue) Unwrap() error { return i.cause }

// JSON returns the issue as canonical JSON, with all ten fields.
func (i *Issue) JSON() []byte {
	out := strconv.AppendUint([]byte(`{"code":`), uint64(i.Code), 10)
	out = strconv.AppendUint(append(out, `,"detail":`...), uint64(i.Detail), 10)
	message := i.Message
	if i.ProfileID == modelProfileID { // there, a message must carry its key
		message = i.Kind + ": " + message
	}
	for _, field := range [][2]string{
		{"expected_form", i.ExpectedForm}, {"kind", i.Kind}, {"message", message}, {"op", i.Op},
		{"path", i.Path}, {"profile_id", i.ProfileID}, {"rewrite_hint", i.RewriteHint}, {"schema_version", issueSchema},
	} {
		out = strictjson.AppendString(append(out, `,"`+field[0]+`":`...), field[1])
	}
	return append(out, '}')
}
