package ingest

import (
	"cmp"
	"errors"
	"io/fs"
	"runtime"
	"strings"
	"syscall"

	"github.com/midenpkg/midenpkg/ingest/internal/disk"
	"github.com/midenpkg/midenpkg/ingest/internal/model"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// publicError turns whatever stopped the job into the error that the package promises.
func (j *job) publicError(err error) error {
	if j.ctx.Err() != nil {
		return j.ctx.Err()
	}
	if errors.Is(err, ErrOptions) {
		return err
	}
	issue := issueOf(err)
	j.hintAtMistake(issue)
	if _, isFault := errors.AsType[*plugins.Fault](err); isFault && j.isStrict() && !j.isModel() {
		issue.cure = cureCompat // a lenient reading may get past it
	}
	if j.isModel() {
		toModelCode(issue)
	} else if issue.Code <= codeDuplicateName && j.result.Format != formatZip {
		issue.Detail = 0
	}
	issue.Op, issue.ProfileID = j.operationName(), j.result.ProfileID
	return issue
}

func (j *job) operationName() string {
	format, op := j.result.Format, j.result.op
	switch {
	case format == "":
		return [...]string{"std.archive", "std.archive.safe_extract_v1", "std.archive.extract_os.safe_extract_to_fs_path_v1"}[op]
	case op == opList:
		return "std.archive." + format + ".list_v1"
	case op == opTree:
		return "std.archive." + format + ".extract_tree_v1"
	}
	return "os.archive." + format + "_extract_to_fs_v1"
}

func issueOf(err error) *Issue {
	if issue, ok := errors.AsType[*Issue](err); ok {
		return issue
	}
	if fault, ok := errors.AsType[*plugins.Fault](err); ok {
		return faultIssue(fault).causedBy(err)
	}
	if broken, ok := errors.AsType[*model.Error](err); ok {
		return modelIssue(broken)
	}
	if _, ok := errors.AsType[*host.PluginError](err); ok {
		return issueFromError(codeInternal, err)
	}
	if errors.Is(err, host.ErrUnknownFormat) {
		return issueFromError(codeInvalidArchive, err)
	}
	return systemIssue(err)
}

// issueFromError takes over the text of an error, and its hint if it has one.
func issueFromError(code uint32, err error) *Issue {
	issue := newIssue(code, "", "%v", err).causedBy(err)
	return issue.hint("%s", cmp.Or(strings.Join(diag.Hints(err), "; "), issue.RewriteHint))
}

func faultIssue(fault *plugins.Fault) *Issue {
	issue := func(code uint32) *Issue { return newIssue(code, fault.Entry, "%s", fault.Message) }
	switch fault.Kind {
	case plugins.Truncated:
		return issue(codeInvalidArchive).inZip(zipTruncated)
	case plugins.BadIndex:
		return issue(codeInvalidArchive).inZip(zipEndRecord)
	case plugins.Unsupported:
		return issue(codeInvalidArchive).inZip(zipStructure).hint("make the archive again as one unencrypted file, stored or deflated")
	case plugins.Overlap:
		return issue(codeInvalidArchive).inZip(zipStructure).hint("entries that share their bytes mark a zip bomb; do not trust this archive")
	case plugins.Checksum:
		return issue(codeChecksumMismatch).inZip(zipChecksum)
	case plugins.StreamTruncated:
		return issue(codeGzip + gzipTruncated)
	case plugins.StreamHeader:
		return issue(codeGzip + gzipHeader)
	case plugins.StreamData:
		return issue(codeGzip + gzipStream)
	case plugins.StreamChecksum:
		return issue(codeGzip + gzipChecksum)
	}
	return issue(codeInvalidArchive).inZip(zipStructure)
}

func modelIssue(broken *model.Error) *Issue {
	code := map[model.Key]uint32{
		model.InvalidArchive: codeInvalidArchive, model.PathTraversal: codePathTraversal, model.SchemaError: codeSchemaError,
		model.UnsupportedVersion: codeUnsupportedVersion,
	}[broken.Key]
	issue := newIssue(code, broken.Path, "%s", broken.Message)
	return issue.hint("%s", cmp.Or(broken.Hint, issue.RewriteHint))
}

func systemIssue(err error) *Issue {
	at, located := errors.AsType[*fs.PathError](err)
	issue := func(code uint32) *Issue {
		if located {
			return newIssue(code, at.Path, "%v", at.Err).causedBy(err)
		}
		return issueFromError(code, err)
	}
	switch {
	case errors.Is(err, disk.ErrCollision):
		return issue(codeExists).hint("the names differ only in case or accents; extract on a disk that tells them apart, or rename one")
	case errors.Is(err, disk.ErrOccupied):
		return issue(codeExists).hint("nothing is ever replaced; move it away, or extract into a new folder")
	case errors.Is(err, disk.ErrBadName), errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, syscall.EILSEQ):
		return issue(codeBadPath).hint("rename the entry and make the archive again")
	case errors.Is(err, syscall.ENOTDIR):
		return issue(codeBadPath).hint("a file stands where the path needs a folder")
	case errors.Is(err, fs.ErrNotExist):
		return issue(codeNotFound).hint("check the path")
	case errors.Is(err, fs.ErrPermission):
		return issue(codePermission)
	case errors.Is(err, syscall.EFBIG):
		return issue(codeIO).hint("the disk's format, or `ulimit -f`, allows no file so large")
	case isDiskFull(err):
		return issue(codeIO).hint(fullDiskHint)
	}
	return issue(codeIO)
}

func isDiskFull(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}

// toModelCode gives an issue that is not peculiar to model archives one of their five keys.
func toModelCode(issue *Issue) {
	switch code := issue.Code; {
	case code >= codePathTraversal && code <= codeSizeLimitExceeded:
		return
	case code == codeTooLarge, isDiskFull(issue):
		issue.Code = codeSizeLimitExceeded
	default:
		issue.Code = codeInvalidArchive
	}
	issue.Kind, issue.ExpectedForm, _ = classOf(issue.Code)
	issue.Detail = 0
}
