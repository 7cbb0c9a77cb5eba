package diag

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

const (
	hintPrefix = "\n  hint: "

	// excerptMargin is how many characters are shown before, of and after a
	// fault, so that a megabyte of hex on one line does not fill the screen.
	excerptMargin = 80
)

// Summary is the first line of Error: the position and the message.
func (d *Diagnostic) Summary() string {
	if d.Line == 0 {
		return safetext.Line(d.File + ": " + d.Message)
	}
	return safetext.Line(fmt.Sprintf("%s:%d:%d: %s", d.File, d.Line, d.Column, d.Message))
}

// Error renders the summary, the source line with a caret, and the hint.
func (d *Diagnostic) Error() string {
	text := d.Summary()
	if d.Line > 0 {
		text += d.excerpt()
	}
	if d.Hint != "" {
		text += hintPrefix + safetext.Line(d.Hint)
	}
	return text
}

func (d *Diagnostic) excerpt() string {
	// A line can take megabytes, so no more of it is decoded than can be shown.
	reach := (max(d.Column, 1) + 2*excerptMargin) * utf8.UTFMax
	line := []rune(d.Source[:min(len(d.Source), reach)])
	start := min(max(d.Column-1, 0), len(line))
	end := min(start+min(d.Length, excerptMargin), len(line))
	from, to := max(start-excerptMargin, 0), min(end+excerptMargin, len(line))

	before, fault, after := visible(line[from:start]), visible(line[start:end]), visible(line[end:to])
	if from > 0 {
		before = "..." + before
	}
	if to < len(line) {
		after += "..."
	}
	number := strconv.Itoa(d.Line)
	return fmt.Sprintf("\n  %s | %s\n  %s | %s%s", number, before+fault+after,
		strings.Repeat(" ", len(number)),
		strings.Repeat(" ", utf8.RuneCountInString(before)),
		strings.Repeat("^", max(utf8.RuneCountInString(fault), 1)))
}

func visible(text []rune) string {
	return safetext.Line(strings.ReplaceAll(string(text), "\t", "    "))
}
