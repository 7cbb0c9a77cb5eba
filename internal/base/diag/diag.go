// Package diag describes faults in hand-written files: where, what, and how to mend it.
// Make a [Source] of the text, call [Source.At] for each fault, and return [List.Err].
package diag

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Diagnostic is one fault at one place in a text file.
type Diagnostic struct {
	File    string
	Line    int    // from 1; 0 when the fault concerns the whole file
	Column  int    // from 1, in characters
	Length  int    // characters to underline
	Source  string // the line, without its ending
	Message string
	Hint    string
}

// WithHint sets the hint and returns d. The hint is part of d's text, so it should say how
// to mend the file. Advice that names a command-line flag goes through the function [WithHint].
func (d *Diagnostic) WithHint(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// A Source is a text file that diagnostics point into.
type Source struct {
	Name string
	Text string

	lineStarts []int
}

// At reports a fault in the length bytes at offset.
func (s *Source) At(offset, length int, format string, args ...any) *Diagnostic {
	offset = min(max(offset, 0), len(s.Text))
	index := s.lineIndex(offset)
	start := s.lineStarts[index]
	line, _, _ := strings.Cut(s.Text[start:], "\n")
	end := min(offset+max(length, 0), start+len(line))
	return &Diagnostic{
		File:    s.Name,
		Line:    index + 1,
		Column:  utf8.RuneCountInString(s.Text[start:offset]) + 1,
		Length:  utf8.RuneCountInString(s.Text[offset:end]),
		Source:  line,
		Message: fmt.Sprintf(format, args...),
	}
}

func (s *Source) lineIndex(offset int) int {
	if s.lineStarts == nil {
		s.lineStarts = []int{0}
		for i := range len(s.Text) {
			if s.Text[i] == '\n' {
				s.lineStarts = append(s.lineStarts, i+1)
			}
		}
	}
	next, _ := slices.BinarySearch(s.lineStarts, offset+1)
	return next - 1
}

// A List holds all the faults of one run.
type List []*Diagnostic

// Err returns the list in file order, or nil if it is empty.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	slices.SortStableFunc(l, func(a, b *Diagnostic) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return l
}

func (l List) Error() string {
	texts := make([]string, len(l))
	for i, d := range l {
		texts[i] = d.Error()
	}
	return strings.Join(texts, "\n")
}

// Unwrap lets errors.As find the first Diagnostic.
func (l List) Unwrap() []error {
	errs := make([]error, len(l))
	for i, d := range l {
		errs[i] = d
	}
	return errs
}
