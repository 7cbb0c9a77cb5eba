// Package archivev1 offers the functions of the Archive v1 contract, with its
// two forms of outcome: the [Doc] envelope and the bare [Result]. It is for
// programs that exchange those bytes; others will find package ingest plainer.
//
// Start with a [Module], whose zero value uses the built-in profiles.
//
//	std.archive.safe_extract_v1                              Module.SafeExtract
//	std.archive.FORMAT.list_v1                               Module.List
//	std.archive.FORMAT.extract_tree_v1                       Module.ExtractTree
//	std.archive.FORMAT.extract_tree_from_arch_v1             Module.ExtractTreeFromArch
//	std.archive.extract_os.safe_extract_to_fs_path_v1        Module.SafeExtractToFSPath
//	std.archive.extract_os.extract_to_fs_path_from_arch_v1   Module.ExtractToFSPathFromArch
package archivev1

import (
	"cmp"
	"context"
	"errors"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
)

// A Format is one of the contract's three formats.
type Format string

// The formats.
const (
	Tar Format = "tar"
	TGZ Format = "tgz"
	Zip Format = "zip"
)

// CodeWrongProfile is the code of [Module.ExtractTreeFromArch] for a profile
// that is unknown or of another format.
const CodeWrongProfile = 10

// A Module runs the contract's functions.
type Module struct {
	// Project is the folder that holds arch/archive/, or "" for the built-in profiles alone.
	Project string
}

// Caps bound the file system's part in an extraction, beside the profile's
// limits. Zero is no bound.
type Caps struct {
	MaxReadBytes  int64 // of the archive
	MaxWriteBytes int64 // of each file
}

// List names the files of an archive.
func (m Module) List(ctx context.Context, format Format, archive []byte) Doc {
	return Envelope(ingest.List(ctx, ingest.Bytes("", archive), ingest.Options{Project: m.Project, Format: string(format), Strict: true}))
}

// ExtractTree returns the files of an archive with their content.
func (m Module) ExtractTree(ctx context.Context, format Format, archive []byte) Doc {
	return Envelope(m.tree(ctx, string(format), "", archive))
}

// ExtractTreeFromArch is ExtractTree under a given profile, in the result form.
func (m Module) ExtractTreeFromArch(ctx context.Context, format Format, profileID string, archive []byte) Result {
	result, err := m.tree(ctx, string(format), named(profileID), archive)
	if issue, ok := errors.AsType[*ingest.Issue](err); ok && issue.Kind == ingest.KindUnsupportedProfile {
		return Result{Code: CodeWrongProfile}
	}
	return Envelope(result, err).result()
}

// SafeExtract is ExtractTree in the format of the profile. It writes nothing,
// so it lacks the contract's out_root.
func (m Module) SafeExtract(ctx context.Context, archive []byte, profileID string) Doc {
	return Envelope(m.tree(ctx, m.formatOf(profileID), named(profileID), archive))
}

// SafeExtractToFSPath streams the archive at path into the folder outRoot, in
// the format of the profile. After a failure the folder is as it was.
func (m Module) SafeExtractToFSPath(ctx context.Context, outRoot, path string, caps Caps, profileID string) Doc {
	return Envelope(ingest.Extract(ctx, ingest.File(path), outRoot, ingest.Options{
		Project: m.Project, Format: m.formatOf(profileID), Profile: named(profileID),
		Limits: map[string]int64{profile.MaxArchiveBytes: caps.MaxReadBytes, profile.MaxWriteBytes: caps.MaxWriteBytes},
	}))
}

// ExtractToFSPathFromArch is SafeExtractToFSPath in the result form.
func (m Module) ExtractToFSPathFromArch(ctx context.Context, profileID, outRoot, path string, caps Caps) Result {
	return m.SafeExtractToFSPath(ctx, outRoot, path, caps, profileID).result()
}

func (m Module) tree(ctx context.Context, format, profileID string, archive []byte) (*ingest.Result, error) {
	return ingest.Tree(ctx, ingest.Bytes("", archive), ingest.Options{Project: m.Project, Format: format, Profile: profileID, Strict: true})
}

// named keeps an empty id from choosing the default profile, which the contract does not have.
func named(profileID string) string { return cmp.Or(profileID, "(none)") }

// formatOf returns "" for a profile that cannot be had, which ingest then reports.
func (m Module) formatOf(profileID string) string {
	if set, err := profile.Load(m.Project); err == nil && set.ByID(profileID) != nil {
		return set.ByID(profileID).Format
	}
	return ""
}
