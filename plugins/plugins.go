// Package plugins is the SDK for teaching midenpkg an archive format.
//
// Implement [Format] and call [Serve] from main; `midenpkg plugin new` writes
// such a module. A plugin only parses. It is handed an open archive and
// reports the entries to a [Writer], and midenpkg checks every name, counts
// every byte and does all the writing. For a compressed tar, package
// [github.com/midenpkg/midenpkg/plugins/tar] does nearly all the work.
//
// The other side is [github.com/midenpkg/midenpkg/plugins/host].
package plugins

import (
	"context"
	"io"
)

// A Format reads one kind of archive.
type Format interface {
	// Info says what the format is called and how it is recognised.
	Info() Info
	// Read reports every entry to out, in the order stored, and checks every
	// checksum. It returns a [*Fault] to say what is wrong with the archive;
	// any other error counts as [Malformed], or [Truncated] if it is an early end.
	Read(ctx context.Context, archive *Archive, out *Writer) error
}

// Info describes a format. It is recorded at installation, so no plugin is
// run to find out an archive's format.
type Info struct {
	Name        string   `json:"name"` // for --format: [a-z0-9][a-z0-9_-]*
	Version     string   `json:"version,omitempty"`
	Description string   `json:"description,omitempty"`
	Extensions  []string `json:"extensions,omitempty"` // in lower case, with the dot
	Magic       []Magic  `json:"magic,omitempty"`      // any one suffices
}

// Magic is a run of bytes that marks a format.
type Magic struct {
	Offset int    `json:"offset"`
	Bytes  []byte `json:"bytes"`
}

// An Archive is the input of [Format.Read]. Its ReadAt may be called from many goroutines.
type Archive struct {
	*io.SectionReader
	// SkipContent is set for a listing. A format may then pass nil content to
	// [Writer.Add] where no checksum needs it read.
	SkipContent bool
	// Lenient asks a format to also read what is irregular but has only one
	// meaning, such as other bytes after the archive. A format may ignore it.
	Lenient bool
}

// An Entry is one member of an archive.
type Entry struct {
	Name     string // the bytes as stored: not cleaned, and not always UTF-8
	Type     Type
	Mode     uint32 // Unix permission bits, or 0 for the usual ones; a tar's mode field, unmasked
	Size     int64  // of the content, holes included; 0 unless Type is File
	Link     string // the target of a Symlink, or the earlier entry of a HardLink
	Features Features
}

// A Type is a kind of entry.
type Type uint8

// The types of entry.
const (
	File Type = iota
	Directory
	Symlink
	HardLink
	Device
	FIFO
	Other
)

func (t Type) String() string {
	return [...]string{"file", "directory", "symlink", "hard link", "device", "FIFO", "special file"}[min(t, Other)]
}

// Features is a set of ways in which an entry was stored, for profiles to judge.
type Features uint32

// The features.
const (
	// PAX marks an entry that follows a PAX header, local or global.
	PAX Features = 1 << iota
	// GNULongName marks a name or link from a GNU long-name record.
	GNULongName
	// Sparse marks a file stored without its holes.
	Sparse
	// LegacyName marks a name not declared to be UTF-8. In a zip it is then
	// CP437 by the specification, and often UTF-8 all the same.
	LegacyName
	// NoPermissions marks an entry stored with all nine permission bits clear.
	// Without it, such a Mode means that the format stores none.
	NoPermissions
)
