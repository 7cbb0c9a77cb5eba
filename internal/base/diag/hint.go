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

// WithHint attaches a line of advice to an error. The
// error's text stays as it is; [Text] shows both.
func WithHint(err error, format string, args ...any) error {
	return hinted{err, fmt.Sprintf(format, args...)}
}

// Opaque returns an error with the text and the hints of err, in which errors.Is and errors.As find nothing.
func Opaque(err error) error {
	opaque := errors.New(err.Error())
	for _, hint := range Hints(err) {
		opaque = hinted{opaque, hint}
	}
	return opaque
}

// An adviser is an error that has its advice in a field. It speaks for the errors that it wraps.
type adviser interface{ Hint() string }

// Reword returns err with its text and its hints passed through names.
func Reword(err error, names *strings.Replacer) error { return reworded{err, names} }

type reworded struct {
	error
	names *strings.Replacer
}

func (r reworded) Error() string { return r.names.Replace(r.error.Error()) }
func (r reworded) Unwrap() error { return r.error }

// Hints returns the advice attached to err and to the errors it wraps, innermost first.
func Hints(err error) []string {
	var hints []string
	switch err := err.(type) { //nolint:errorlint // this function walks the chain itself
	case adviser:
		hints = []string{err.Hint()}
	case hinted:
		hints = append(Hints(err.error), err.hint)
	case reworded:
		for _, hint := range Hints(err.error) {
			hints = append(hints, err.names.Replace(hint))
		}
	default:
		for _, inner := range wrapped(err) {
			for _, hint := range Hints(inner) {
				if !slices.Contains(hints, hint) {
					hints = append(hints, hint)
				}
			}
		}
	}
	return hints
}

// Text renders an error for a person: its text, and a line for each hint. Among
// joined errors, a hint stands below the one that it belongs to.
func Text(err error) string {
	if len(Hints(err)) == 0 {
		return err.Error()
	}
	switch err := err.(type) { //nolint:errorlint // this function walks the chain itself
	case adviser:
		return fmt.Sprint(err) + hintPrefix + err.Hint()
	case hinted:
		return Text(err.error) + hintPrefix + err.hint
	case reworded:
		return err.names.Replace(Text(err.error))
	}
	var text strings.Builder
	var last []string // the hints of errors that do not end a line of err's text
	rest := err.Error()
	for _, inner := range wrapped(err) {
		before, after, quoted := strings.Cut(rest, inner.Error())
		if !quoted || (after != "" && after[0] != '\n') {
			last = append(last, Hints(inner)...)
			continue
		}
		text.WriteString(before + Text(inner))
		rest = after
	}
	text.WriteString(rest)
	for _, hint := range last {
		text.WriteString(hintPrefix + hint)
	}
	return text.String()
}

// wrapped returns the errors directly inside err.
func wrapped(err error) []error {
	inner := []error{errors.Unwrap(err)}
	if several, ok := err.(interface{ Unwrap() []error }); ok {
		inner = slices.Clone(several.Unwrap())
	}
	return slices.DeleteFunc(inner, func(err error) bool { return err == nil })
}
