// Package manpage writes a man page for each command of a cobra tree. Unlike
// cobra's own generator it keeps the names of flags' values, and takes help as
// plain text, not Markdown.
package manpage

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/help"
)

// Pages returns the pages of cmd and all its visible subcommands, by file name.
func Pages(cmd *cobra.Command, date time.Time) map[string][]byte {
	pages := map[string][]byte{pageName(cmd) + ".1": render(cmd, date)}
	for _, child := range cmd.Commands() {
		if child.IsAvailableCommand() {
			maps.Copy(pages, Pages(child, date))
		}
	}
	return pages
}

func pageName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

// escape keeps roff from reading text as requests, or setting it in characters that a shell does not know.
func escape(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`, "\n", "\n\\&").Replace(text)
}

func render(cmd *cobra.Command, date time.Time) []byte {
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	root, w := cmd.Root(), new(bytes.Buffer)
	fmt.Fprintf(w, ".TH %s 1 %s \"%s %s\"\n.nh\n.ad l\n", strings.ToUpper(pageName(cmd)), date.Format(time.DateOnly), root.Name(), root.Version)
	fmt.Fprintf(w, ".SH NAME\n%s \\- %s\n", pageName(cmd), escape(cmd.Short))
	synopsis := cmd.UseLine()
	if cmd.HasAvailableSubCommands() {
		synopsis = cmd.CommandPath() + " COMMAND"
	}
	fmt.Fprintf(w, ".SH SYNOPSIS\n%s\n.SH DESCRIPTION\n", escape(synopsis))
	for paragraph := range strings.SplitSeq(strings.TrimSpace(cmp.Or(cmd.Long, cmd.Short+".")), "\n\n") {
		if heading, ok := strings.CutPrefix(paragraph, "#### "); ok { // as in cobra's help for completion
			fmt.Fprintf(w, ".SS\n%s\n", escape(heading))
		} else if lines := "\n" + paragraph; strings.Contains(lines, "\n ") || strings.Contains(lines, "\n\t") {
			writeVerbatim(w, paragraph)
		} else {
			fmt.Fprintf(w, ".PP\n%s\n", escape(paragraph))
		}
	}
	if cmd.HasAvailableSubCommands() {
		w.WriteString(".SH COMMANDS\n")
		for _, child := range cmd.Commands() {
			if child.IsAvailableCommand() {
				fmt.Fprintf(w, ".TP\n.BR %s (1)\n%s\n", escape(pageName(child)), escape(child.Short))
			}
		}
	}
	w.WriteString(".SH OPTIONS\n")
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { writeFlag(w, flag) })
	cmd.InheritedFlags().VisitAll(func(flag *pflag.Flag) { writeFlag(w, flag) })
	if cmd.Example != "" {
		w.WriteString(".SH EXAMPLES\n")
		writeVerbatim(w, strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n")[1:])
	}
	if cmd.HasParent() {
		fmt.Fprintf(w, ".SH SEE ALSO\n.BR %s (1)\n", escape(pageName(cmd.Parent())))
	}
	return w.Bytes()
}

func writeVerbatim(w *bytes.Buffer, text string) { fmt.Fprintf(w, ".PP\n.nf\n%s\n.fi\n", escape(text)) }

func writeFlag(w *bytes.Buffer, flag *pflag.Flag) {
	if flag.Hidden {
		return
	}
	names := "--" + flag.Name
	if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", " + names
	}
	value, usage := help.FlagUsage(flag)
	fmt.Fprintf(w, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", escape(names), escape(value), escape(usage))
}
