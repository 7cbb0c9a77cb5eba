package masp

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// Causes that callers can test for with [errors.Is]. Those of package mast can be
// the cause of a fault in the forest.
var (
	ErrNotPackage         = errors.New("not a .masp package")
	ErrUnsupportedVersion = errors.New("unsupported MASP version")
)

var errNoForest = errors.New("the package has no forest")

// A FormatError locates a fault in an encoded package.
type FormatError struct {
	Offset int64  // from the first byte of the file
	Field  string // such as "export path" or "forest: node 12 digest"
	Err    error
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s at byte %d: %v", e.Field, e.Offset, e.Err)
}

func (e *FormatError) Unwrap() error { return e.Err }

// fault returns the reader's failure, or nil.
func fault(r *midenwire.Reader) *FormatError {
	if e, ok := errors.AsType[*midenwire.Error](r.Err()); ok {
		return &FormatError{Offset: e.Offset, Field: e.Field, Err: e.Err}
	}
	return nil
}
