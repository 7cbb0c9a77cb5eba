package main

import (
	"errors"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

const colourFlag = "color"

// A colourMode is the value of --color.
type colourMode string

func (m *colourMode) String() string { return string(*m) }
func (*colourMode) Type() string     { return "string" }

func (m *colourMode) Set(value string) error {
	if !slices.Contains([]string{"auto", "always", "never"}, value) {
		return errors.New("want auto, always or never")
	}
	*m = colourMode(value)
	return nil
}

func addColourFlag(root *cobra.Command) {
	root.PersistentFlags().Var(new(colourMode("auto")), colourFlag, "when to use colour, `WHEN`: auto, always or never")
}

// A style is the parameters of an ANSI escape sequence.
type style string

const (
	bold       style = "1"
	red        style = "31"
	green      style = "32"
	yellow     style = "33"
	boldRed    style = "1;31"
	boldYellow style = "1;33"
	boldCyan   style = "1;36"
)

// A highlight colours the first group of its pattern. Colour goes on last, once
// the text is escaped, so that these are the only escape sequences in the output.
type highlight struct {
	pattern string
	style   style
}

var (
	messageHighlights = []highlight{
		{`\A(error:)`, boldRed},
		{`\A(warning:)`, boldYellow},
		{`\A(note:)`, boldCyan},
		{`^ +(hint:)`, boldCyan},
		{`^ +\| +(\^+)$`, boldRed},
	}
	diffHighlights = []highlight{
		{`^  (\+ .*)`, green},
		{`^  (- .*)`, red},
		{`^  (~ .*)`, yellow},
		{`^      (was .*)`, red},
		{`^      (now .*)`, green},
		{`^([A-Z][a-z]+)$`, bold},
	}
	helpHighlights = []highlight{{`(?:\A|\n\n)([A-Z][a-z ]+:)$`, bold}}
)

// paint returns text with its highlights, if out is to get colour.
func paint(cmd *cobra.Command, out io.Writer, text string, highlights []highlight) string {
	if len(highlights) == 0 || !usesColour(cmd, out) {
		return text
	}
	for _, h := range highlights {
		var painted strings.Builder
		done := 0
		for _, at := range regexp.MustCompile("(?m)"+h.pattern).FindAllStringSubmatchIndex(text, -1) {
			start, end := at[2], at[3]
			painted.WriteString(text[done:start] + "\x1b[" + string(h.style) + "m" + text[start:end] + "\x1b[0m")
			done = end
		}
		text = painted.String() + text[done:]
	}
	return text
}

func usesColour(cmd *cobra.Command, out io.Writer) bool {
	mode := "auto"
	if flag := cmd.Flag(colourFlag); flag != nil {
		mode = flag.Value.String()
	}
	if mode == "never" || mode == "auto" && (os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb") {
		return false
	}
	terminalShowsColour := isTerminal(out) && enableEscapes(out.(*os.File))
	return terminalShowsColour || mode == "always"
}
