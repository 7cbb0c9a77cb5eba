package diag

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A hinted error carries advice beside its text, so that a Go caller need not
// show advice that names a command-line flag.
type hinted struct {
	error
	hint string
}

func (h hinted) Unwrap() error { return h.error }

// WithHint attaches a line of advice to an error that has no position. The
// error's text stays as it is; [Text] shows both.
func WithHint(err error, format string, args ...any) error {
	return hinted{err, fmt.Sprintf(format, args...)}
}

// WithoutHints hides err's advice, for an error that wraps err and has taken the advice over.
func WithoutHints(err error) error { return unhinted{err} }

type unhinted struct{ error }

func (u unhinted) Unwrap() error { return u.error }

// Hints returns the advice attached to err and to the errors it wraps, innermost first.
func Hints(err error) []string {
	switch err := err.(type) { //nolint:errorlint // this function walks the chain itself
	case nil, unhinted:
		return nil
	case hinted:
		return append(Hints(err.error), err.hint)
	case interface{ Unwrap() []error }:
		var hints []string
		for _, inner := range err.Unwrap() {
			for _, hint := range Hints(inner) {
				if !slices.Contains(hints, hint) {
					hints = append(hints, hint)
				}
			}
		}
		return hints
	}
	return Hints(errors.Unwrap(err))
}

// Text renders an error for a person: its text, then a line for each hint.
func Text(err error) string {
	return strings.Join(append([]string{err.Error()}, Hints(err)...), hintPrefix)
}
