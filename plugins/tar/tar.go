// Package tar is the tar format: V7, ustar, PAX, GNU and Solaris, with long names
// and sparse files. A plugin for a compressed tar starts with [ReadStream].
package tar

import (
	"archive/tar"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/ahead"
)

const (
	blockBytes = 512

	typeGNUDumpDir   = 'D' // a directory in an incremental archive
	typeGNULabel     = 'V'
	typeGNUContinued = 'M' // the rest of a file from the volume before
	typeSolarisPAX   = 'X'
	typeSolarisACL   = 'A' // the access list of the next entry

	// recordBytes is the unit in which tar is written. Some writers leave old
	// bytes in the last record, after the first block of the end marker.
	recordBytes = 20 * blockBytes

	// lookaheadBytes is how far a stream is read beyond a fault in its tar, in case
	// the stream's own checksum shows damage to be the cause.
	lookaheadBytes = 1 << 20
)

// Format reads uncompressed tar archives.
type Format struct{}

// Info implements [plugins.Format].
func (Format) Info() plugins.Info {
	return plugins.Info{
		Name:        "tar",
		Description: "tar archives: ustar, PAX and GNU",
		Extensions:  []string{".tar"},
		Magic:       []plugins.Magic{{Offset: magicAt, Bytes: []byte(magic)}},
	}
}

// Read implements [plugins.Format].
func (Format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	return read(&source{file: archive.SectionReader, lenient: archive.Lenient}, archive.SkipContent, out)
}

// ReadStream reports the tar that comes out of a decompressor. It runs the
// decompressor on a goroutine of its own, counts its output towards the
// inflation caps, and reads it to the end so that its checksum is checked.
func ReadStream(decompressed io.Reader, archive *plugins.Archive, out *plugins.Writer) error {
	stream := ahead.Start(func(w *ahead.Writer) error {
		_, err := w.ReadFrom(decompressed)
		return streamFault(err)
	})
	defer stream.Close()
	err := read(&source{stream: out.Inflated(stream), lenient: archive.Lenient}, archive.SkipContent, out)
	if err != nil {
		if _, cause := io.CopyN(io.Discard, stream, lookaheadBytes); cause != nil && !errors.Is(cause, io.EOF) {
			return cause
		}
	}
	return err
}

func streamFault(err error) error {
	if _, isFault := errors.AsType[*plugins.Fault](err); isFault || err == nil {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return plugins.Faultf(plugins.StreamTruncated, "the compressed stream is cut short")
	}
	return plugins.Faultf(plugins.StreamData, "the compressed stream is damaged: %v", err)
}

func read(in *source, skipContent bool, out *plugins.Writer) error {
	members := tar.NewReader(in)
	for {
		header, err := in.next(members)
		if errors.Is(err, io.EOF) {
			return readTail(in, out)
		} else if err != nil {
			return err
		}
		switch header.Typeflag {
		case tar.TypeXGlobalHeader:
			if records := header.PAXRecords; records["path"]+records["linkpath"]+records["size"] != "" {
				out.Warnf("a global PAX header gives all entries one name, link or size, which is ignored")
			}
			continue
		case typeGNULabel, typeSolarisACL:
			continue
		case typeGNUContinued:
			return plugins.Faultf(plugins.Unsupported, "the tar is one of several volumes")
		}
		if in.misplacedPrefix {
			out.Warnf("%.200q has its folder where only old Go programs put it; other tools drop that folder", header.Name)
		}
		entry := entryOf(header)
		entry.Features |= in.features
		in.features = 0
		switch {
		case entry.Type != plugins.File:
			err = out.Add(entry, nil)
		case in.file != nil && entry.Features&plugins.Sparse == 0:
			err = out.AddStored(entry, in.position)
		case skipContent:
			err = out.Add(entry, nil)
		default:
			err = out.Add(entry, members)
		}
		if err != nil {
			return err
		}
	}
}

func entryOf(header *tar.Header) plugins.Entry {
	entry := plugins.Entry{Name: header.Name, Mode: uint32(header.Mode)}
	if header.Mode&0o777 == 0 {
		entry.Features = plugins.NoPermissions
	}
	switch header.Typeflag {
	case tar.TypeReg, tar.TypeCont, tar.TypeGNUSparse:
		entry.Size = header.Size
		if header.Size == 0 && strings.HasSuffix(header.Name, "/") {
			entry.Type = plugins.Directory
		} else if isSparse(header) {
			entry.Features |= plugins.Sparse
		}
	case tar.TypeDir, typeGNUDumpDir:
		entry.Type = plugins.Directory
	case tar.TypeSymlink:
		entry.Type, entry.Link = plugins.Symlink, header.Linkname
	case tar.TypeLink:
		entry.Type, entry.Link = plugins.HardLink, header.Linkname
	case tar.TypeChar, tar.TypeBlock:
		entry.Type = plugins.Device
	case tar.TypeFifo:
		entry.Type = plugins.FIFO
	default:
		entry.Type = plugins.Other
	}
	return entry
}

func isSparse(header *tar.Header) bool {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return header.Typeflag == tar.TypeGNUSparse
}

// readTail reads what follows the end marker, which should be padding.
func readTail(in *source, out *plugins.Writer) error {
	if in.endMarkerAt == 0 {
		out.Warnf("the tar has no end marker, so it may be cut short")
	} else if in.damagedEnd {
		out.Warnf("the second block of the tar's end marker is damaged, and is ignored with all after it")
	}
	buffer := make([]byte, recordBytes)
	for warned := false; !warned || in.file == nil; {
		start := in.position
		n, err := in.Read(buffer)
		switch {
		case allZero(buffer[:n]), warned:
		case !in.damagedEnd:
			out.Warnf("data after the tar's end marker is ignored")
			warned = true
		case start > in.endMarkerAt+recordBytes: // too much for a last record, so the zeros were a header once
			return plugins.Faultf(plugins.Malformed, "the tar header before byte %d is wiped, and more data follows", in.endMarkerAt)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}
