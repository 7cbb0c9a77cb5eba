// Package frame carries entries and their content from a plugin to the host.
//
// A frame is a kind byte, the payload's length as a little-endian uint32, and
// the payload. Numbers in a payload are little-endian uint64.
package frame

const (
	kindEntry    = 1 // a protocol.Entry
	kindData     = 2 // content
	kindRange    = 3 // offset and length of content in the archive
	kindZeros    = 4 // length of a hole
	kindInflated = 5 // bytes decompressed so far
	kindEnd      = 6 // bytes decompressed in all

	headerBytes = 5
)

const (
	// MaxNameBytes caps a name or a link. It is far above any profile's limit,
	// so that the profile's error is the one a user sees.
	MaxNameBytes  = 1 << 20
	maxEntryBytes = 2*MaxNameBytes + 1024
	// inflatedStep is the least by which a report must exceed the last, so
	// that a flood of reports runs into the inflation cap.
	inflatedStep = 64 << 10
)
