package mast

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// Causes that callers can test for with [errors.Is].
var (
	ErrUnsupportedVersion = errors.New("unsupported MAST version")
	ErrDigestMismatch     = errors.New("digest does not match the code")
	ErrMixedVersions      = errors.New("forests of different MAST versions cannot be merged")
	ErrAdviceConflict     = errors.New("advice key has two different values")
)

// A FormatError locates a fault in an encoded forest.
type FormatError struct {
	Offset int64  // from the first byte of the magic
	Field  string // such as "roots" or "node 12 digest"
	Err    error
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s at byte %d: %v", e.Field, e.Offset, e.Err)
}

func (e *FormatError) Unwrap() error { return e.Err }

func faultf(offset int64, field, format string, args ...any) error {
	return &midenwire.Error{Offset: offset, Field: field, Err: fmt.Errorf(format, args...)}
}

func nodeField(i int, part string) string { return fmt.Sprintf("node %d %s", i, part) }

// publicError turns a fault in the forest laid out as l into a FormatError, and
// leaves a failure to read as it is.
func publicError(err error, l *layout) error {
	fault, ok := errors.AsType[*midenwire.Error](err)
	if !ok {
		return err
	}
	cause := fault.Err
	if l.form.Decorators && fault.Offset >= headerSize {
		cause = fmt.Errorf("%w; unless the file is damaged, it was written before Miden VM 0.20, "+
			"in an unsupported format that also calls itself MAST 0.0.0", cause)
	}
	return &FormatError{Offset: fault.Offset, Field: fault.Field, Err: cause}
}

// isFault tells a fault in the input from a failure to read it.
func isFault(err error) bool { return errors.As(err, new(*midenwire.Error)) }
