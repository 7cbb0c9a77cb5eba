// Package help lays out the help of a cobra command for a given width. Unlike
// cobra's own, it breaks lines only between words, and lists commands under their groups.
package help

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Text returns the whole help of cmd.
func Text(cmd *cobra.Command, width int) string {
	flags := Flags(width, cmd.LocalFlags(), cmd.InheritedFlags()) // first, since UseLine sees inherited flags only afterwards
	usage := cmd.UseLine()
	if cmd.HasAvailableSubCommands() {
		usage = cmd.CommandPath() + " COMMAND [flags]"
	}
	parts := []string{Description(cmd, width), "Usage:\n  " + usage + "\n"}
	parts = append(parts, commandLists(cmd, width)...)
	if cmd.Example != "" {
		parts = append(parts, "Examples:\n"+cmd.Example+"\n") // not wrapped, so that each can be copied
	}
	parts = append(parts, "Flags:\n"+flags)
	if cmd.HasAvailableSubCommands() {
		parts = append(parts, paragraphs(fmt.Sprintf("Run '%s COMMAND --help' for more on a command.", cmd.CommandPath()), width))
	}
	return strings.Join(parts, "\n")
}

// Description returns what cmd says of itself.
func Description(cmd *cobra.Command, width int) string {
	return paragraphs(cmp.Or(cmd.Long, cmd.Short+"."), width)
}

// paragraphs fills the lines of each paragraph. An indented line, as in a table, stays as it is.
func paragraphs(text string, width int) string {
	var out strings.Builder
	var pending []string
	flush := func() {
		for _, line := range wrap(strings.Join(pending, " "), width) {
			out.WriteString(line + "\n")
		}
		pending = nil
	}
	for line := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		if line == "" || line[0] == ' ' || line[0] == '\t' {
			flush()
			out.WriteString(line + "\n")
		} else {
			pending = append(pending, line)
		}
	}
	flush()
	return out.String()
}

// wrap gives a word that is longer than width a line of its own.
func wrap(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// A row is a name and its explanation.
type row struct{ name, text string }

// nameWidth leaves out the names that would take more than a third of the line. Their text starts on the next one.
func nameWidth(rows []row, width int) int {
	widest := 0
	for _, r := range rows {
		if len(r.name) <= width/3 {
			widest = max(widest, len(r.name))
		}
	}
	return widest
}

func table(rows []row, column, width int) string {
	var out strings.Builder
	for _, r := range rows {
		name := r.name
		if len(name) > column {
			fmt.Fprintf(&out, "  %s\n", name)
			name = ""
		}
		for _, line := range wrap(r.text, width-column-4) {
			fmt.Fprintf(&out, "  %-*s  %s\n", column, name, line)
			name = ""
		}
	}
	return out.String()
}

func commandLists(cmd *cobra.Command, width int) []string {
	var all []row
	byGroup := map[string][]row{}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			r := row{sub.Name(), sub.Short}
			all, byGroup[sub.GroupID] = append(all, r), append(byGroup[sub.GroupID], r)
		}
	}
	ungrouped := &cobra.Group{Title: "Commands"}
	if len(cmd.Groups()) > 0 {
		ungrouped.Title = "Other commands"
	}
	var lists []string
	for _, group := range append(slices.Clone(cmd.Groups()), ungrouped) {
		if rows := byGroup[group.ID]; len(rows) > 0 {
			lists = append(lists, group.Title+":\n"+table(rows, nameWidth(all, width), width))
		}
	}
	return lists
}

// Flags lists the flags of the sets in one table.
func Flags(width int, sets ...*pflag.FlagSet) string {
	var rows []row
	for _, set := range sets {
		set.VisitAll(func(flag *pflag.Flag) {
			if flag.Hidden {
				return
			}
			name := "    --" + flag.Name
			if flag.Shorthand != "" {
				name = "-" + flag.Shorthand + ", --" + flag.Name
			}
			value, usage := FlagUsage(flag)
			rows = append(rows, row{strings.TrimRight(name+" "+value, " "), usage})
		})
	}
	return table(rows, nameWidth(rows, width), width)
}

// FlagUsage returns the name of a flag's value, and its explanation with its default.
func FlagUsage(flag *pflag.Flag) (value, usage string) {
	value, usage = pflag.UnquoteUsage(flag)
	switch flag.DefValue {
	case "", "0", "0s", "false", "[]":
		return value, usage
	}
	return value, usage + " (default: " + flag.DefValue + ")"
}
