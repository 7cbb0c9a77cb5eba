// Package codec reads and writes .mpkg files. It touches no file system.
//
// To read, call [Open] on an io.ReaderAt or [Parse] on bytes. Both check the
// structure and read only the header and a few bytes around each section, so
// any one part can be had at a cost that does not grow with the package.
// Nothing is to be trusted until [Package.Verify] has passed.
//
// To write, fill in [Contents] and call [Encode] or [Marshal].
//
// A package holds two HMACs. Their keys are public, so they prove that the
// bytes are whole and say nothing about who made them.
package codec

import (
	"errors"
	"fmt"
	"math"
)

// Magic begins every package.
const Magic = "MIDENPF\x00"

// SchemaVersion is the version of the format that this package reads and writes.
const SchemaVersion = 1

// Limits hold for reading and writing alike, so whatever is written can be read.
const (
	// MaxContentBytes is all that the header's u32 offsets can reach.
	MaxContentBytes = math.MaxUint32

	// MaxSegments and MaxDependencies cap the header's records, which are held in memory.
	MaxSegments     = 1 << 16
	MaxDependencies = 4096

	// MaxStringBytes caps a name, a version or a requirement.
	MaxStringBytes = 1024

	// MaxComponentBytes and MaxForestBytes cap the two sections that are decoded in memory.
	MaxComponentBytes = 64 << 20
	MaxForestBytes    = 1 << 30

	// MaxExtras caps the files under etc/, and MaxDirectoryBytes the zip
	// directory that lists them, at 46 bytes and the path for each.
	MaxExtras         = 250_000
	MaxDirectoryBytes = 32 << 20

	// MaxInflatedBytes caps what compressed extras expand to, those of vendored packages included.
	MaxInflatedBytes = 2 << 30

	// MaxVendorDepth is how deep vendored packages may nest.
	MaxVendorDepth = 8
)

var (
	// ErrNotPackage means that the input does not begin with Magic.
	ErrNotPackage = errors.New("not a .mpkg package")
	// ErrDamaged means that an HMAC does not match the bytes it covers.
	ErrDamaged = errors.New("the package was damaged or changed after it was built")
	// ErrTruncated means that the input ends before the package does.
	ErrTruncated = errors.New("the package is cut short")
	// ErrTooLarge means that one of the limits is exceeded.
	ErrTooLarge = errors.New("over the limit")
	// ErrVMTooOld means that the package's miden-version is above the VM's.
	ErrVMTooOld = errors.New("the VM is too old")
)

// A FormatError locates a fault in a package.
type FormatError struct {
	Offset int64  // from the first byte of the magic
	Field  string // such as "num_segments"
	Err    error
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s at byte %d: %v", e.Field, e.Offset, e.Err)
}

func (e *FormatError) Unwrap() error { return e.Err }

func faultf(field string, offset int64, format string, args ...any) error {
	return &FormatError{Offset: offset, Field: field, Err: fmt.Errorf(format, args...)}
}

// checkLimit words every exceeded limit alike.
func checkLimit(n, limit int64, unit string) error {
	if n > limit {
		return fmt.Errorf("%d %s are %w of %d", n, unit, ErrTooLarge, limit)
	}
	return nil
}

// A Span is a range of a package's bytes.
type Span struct {
	Offset int64 `json:"offset"`
	Size   int64 `json:"size"`
}

func (s Span) end() int64 { return s.Offset + s.Size }

// Sections are the parts of a package in file order. Together they cover it.
type Sections struct {
	Header       Span `json:"header"`   // from the magic through the content's HMAC
	Metadata     Span `json:"metadata"` // name, version and miden-version
	Rodata       Span `json:"rodata"`
	Dependencies Span `json:"dependencies"`
	Component    Span `json:"wit"`
	Forest       Span `json:"mast"`
	Extras       Span `json:"extras"`
}
