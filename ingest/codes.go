package ingest

import "fmt"

// The codes of Archive v1.
const (
	codeInvalidArchive     = 1
	codeEntryLimit         = 2
	codeOutputLimit        = 3
	codeChecksumMismatch   = 4
	codeDuplicateName      = 5
	codeSymlinkDenied      = 6
	codeInflateRatio       = 21
	codeInflateOutput      = 22
	codeGzip               = 30  // plus the detail
	codePathPolicy         = 100 // plus the detail
	codeUnsupportedProfile = 9001
	codeInternal           = 9850

	codeBadPath     = 60003
	codeNotFound    = 60010
	codeExists      = 60011
	codeIsDirectory = 60013
	codePermission  = 60014
	codeIO          = 60015
	codeTooLarge    = 60016
)

// The codes of model archives, one for each key but invalid_archive.
const (
	codePathTraversal      = 201
	codeSchemaError        = 202
	codeUnsupportedVersion = 203
	codeSizeLimitExceeded  = 204
)

// The details of gzip_decompress.
const (
	gzipTruncated = 1 + iota
	gzipHeader
	gzipStream
	gzipChecksum
)

// The details that only issues about a zip have.
const (
	zipTruncated = 1
	zipEndRecord = 2
	zipStructure = 3
	zipChecksum  = 4
	zipLimit     = 5
	zipDuplicate = 7
)

const (
	damagedHint  = "download or make the archive again"
	fullDiskHint = "free some space, or extract to another disk"
)

// classOf returns the kind of a code, the form it expects and its usual hint.
func classOf(code uint32) (kind, form, hint string) {
	switch code {
	case codeInvalidArchive:
		return KindInvalidArchive, "a whole, well-formed archive", damagedHint
	case codeEntryLimit:
		return KindEntryLimit, "no more entries than the profile allows", "split the archive"
	case codeOutputLimit:
		return KindOutputLimit, "files within the profile's caps, alone and together", "split the archive"
	case codeChecksumMismatch:
		return KindChecksumMismatch, "content that matches its checksum", damagedHint
	case codeDuplicateName:
		return KindDuplicateName, "one entry for each path", "make the archive again with each file named once"
	case codeSymlinkDenied:
		return KindSymlinkDenied, "only files, folders and hard links", "pass --links skip to leave such entries out, or archive the files themselves"
	case codeInflateRatio:
		return KindInflateRatioLimit, "output within the profile's multiple of the compressed size", "store the files uncompressed"
	case codeInflateOutput:
		return KindInflateOutputLimit, "decompressed output within the profile's cap", "split the archive"
	case codeUnsupportedProfile:
		return KindUnsupportedProfile, "a valid profile for the archive's format", "leave out --profile to get the format's own"
	case codeInternal:
		return KindInternal, "a format plugin that keeps to the protocol", "install the plugin again, or check it with `midenpkg plugin test` and tell its author"
	case codePathTraversal:
		return KindPathTraversal, "files and folders under plain relative names", "make the archive again from inside the model's folder, without links"
	case codeSchemaError:
		return KindSchemaError, "a valid mpk.json or *_mpk.json, and a valid pipeline_sequence.json if there is one", "correct the JSON and make the archive again"
	case codeUnsupportedVersion:
		return KindUnsupportedVersion, "a manifest of version 1, or of none", "export the model with a version 1 manifest"
	case codeSizeLimitExceeded:
		return KindSizeLimitExceeded, "a model archive within the limits", fullDiskHint
	}
	switch {
	case code < codePathPolicy:
		return KindGzipDecompress, "a whole compressed stream, followed by zeros at most", damagedHint
	case code < codePathTraversal:
		return KindPathPolicy, `a relative UTF-8 path of short, non-empty segments, without ".." or backslashes`, "rename the entry and make the archive again"
	}
	return KindFSError, "a readable archive and a writable target", "check the path and its permissions"
}

func newIssue(code uint32, path, format string, args ...any) *Issue {
	i := &Issue{Code: code, Path: path, Message: fmt.Sprintf(format, args...)}
	i.Kind, i.ExpectedForm, i.RewriteHint = classOf(code)
	switch i.Kind {
	case KindGzipDecompress:
		i.Detail = code - codeGzip
	case KindPathPolicy:
		i.Detail = code - codePathPolicy
	}
	return i
}

func (i *Issue) hint(format string, args ...any) *Issue {
	i.RewriteHint = fmt.Sprintf(format, args...)
	return i
}

// inZip sets a detail, which stays only if the archive is a zip.
func (i *Issue) inZip(detail uint32) *Issue {
	i.Detail = detail
	return i
}

func (i *Issue) causedBy(err error) *Issue {
	i.cause = err
	return i
}
