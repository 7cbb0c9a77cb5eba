package plugins

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// A Fault says what is wrong with an archive.
type Fault struct {
	Kind    FaultKind
	Entry   string // the name of the entry at fault, if one is
	Message string
}

// Faultf returns a fault that concerns no one entry.
func Faultf(kind FaultKind, format string, args ...any) *Fault {
	return &Fault{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

func (f *Fault) Error() string {
	if f.Entry == "" {
		return f.Message
	}
	return fmt.Sprintf("%.200q: %s", f.Entry, f.Message)
}

// A FaultKind is a class of fault.
type FaultKind string

// Faults in the container.
const (
	Malformed   FaultKind = "malformed"   // bad structure, or a bad header checksum
	Truncated   FaultKind = "truncated"   // it ends too early
	BadIndex    FaultKind = "bad_index"   // a zip's end record is missing or wrong
	Checksum    FaultKind = "checksum"    // an entry's content fails its checksum
	Unsupported FaultKind = "unsupported" // a method, encryption, several volumes
	Overlap     FaultKind = "overlap"     // two entries share stored bytes
)

// Faults in a compressed stream around the container, such as a tgz's gzip.
const (
	StreamTruncated FaultKind = "stream_truncated"
	StreamHeader    FaultKind = "stream_header" // also other bytes after the last member
	StreamData      FaultKind = "stream_data"
	StreamChecksum  FaultKind = "stream_checksum" // the trailer's checksum or length
)

// asFault classes whatever a format returned, and cuts it to the protocol's limits.
func asFault(err error) *Fault {
	if err == nil {
		return nil
	}
	fault, ok := errors.AsType[*Fault](err)
	switch {
	case ok:
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		fault = Faultf(Truncated, "the archive is cut short")
	default:
		fault = Faultf(Malformed, "%v", err)
	}
	return &Fault{
		Kind:    FaultKind(shorten(string(fault.Kind))),
		Entry:   fault.Entry[:min(len(fault.Entry), protocol.MaxTextBytes)],
		Message: shorten(fault.Message),
	}
}

// shorten makes text fit for a string field, which must be UTF-8.
func shorten(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), protocol.MaxTextBytes)], "?")
}
