package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

func newArchiveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "archive",
		Short: "List and extract outside archives safely",
		Long: `List and extract tar, tgz, zip and model archives, and any format that a plugin adds.

Ordinary archives need no flag. If one is refused and flags would let it pass, the hint gives the
whole command. A profile decides which names and sizes pass. The built-in profiles apply unless the
current folder, or the top of its repository, has its own in arch/archive/.`,
		Example: "  midenpkg archive extract release.tgz -C out",
	}
	cmd.AddCommand(newArchiveListCommand(), newArchiveTreeCommand(), newArchiveExtractCommand(), newArchiveCheckCommand())
	return cmd
}

func newArchiveListCommand() *cobra.Command {
	return withArchiveFlags(&cobra.Command{
		Use:   "list FILE",
		Short: "List the files of an archive",
		Long: `List the files of an archive. Names, duplicates and checksums are checked as for extraction.
A file that is too large to extract is still listed, and the last line gives the limits that an
extraction needs.`,
		Example: "  midenpkg archive list release.tgz\n  midenpkg archive list model.tar.gz --format mpk --json",
	}, func(cmd *cobra.Command, source ingest.Source, options ingest.Options) error {
		result, err := ingest.List(cmd.Context(), source, options)
		if err != nil {
			return err
		}
		return reportArchive(cmd, result, describeEntries)
	})
}

func newArchiveTreeCommand() *cobra.Command {
	return withArchiveFlags(&cobra.Command{
		Use:   "tree FILE",
		Short: "Read a whole archive and show its tree, without extracting it",
		Long: `Read every byte of an archive under all the caps of an extraction, and draw its tree.
With --json the output holds each file's content, in base64.`,
		Example: "  midenpkg archive tree release.zip\n  midenpkg archive tree config.tar --json",
	}, func(cmd *cobra.Command, source ingest.Source, options ingest.Options) error {
		if !wantsJSON(cmd) {
			done := showReading(cmd, "reading", &options)
			result, err := ingest.Verify(cmd.Context(), source, options)
			done()
			if err != nil {
				return err
			}
			return reportArchive(cmd, result, drawTree)
		}
		return printCanonical(cmd, func(w io.Writer) error {
			result, err := ingest.WriteTree(cmd.Context(), w, source, options)
			if err == nil {
				warnOfArchive(cmd, result)
			}
			return err
		})
	})
}

func newArchiveExtractCommand() *cobra.Command {
	var dir string
	cmd := withArchiveFlags(&cobra.Command{
		Use:   "extract FILE -C DIR",
		Short: "Extract an archive into a folder, all of it or none",
		Long: `Extract an archive into DIR, which is made if need be. Nothing is written outside DIR, nothing
in it is replaced, and after any failure it is as it was.

A hard link becomes a copy. Devices are left out and named, and so are symbolic links by default.
--links keep makes those that stay inside DIR, --links copy writes their content in their place, and
--links deny refuses the archive. With --format mpk, a model archive is checked and laid out in
etc/, lib/ and share/.`,
		Example: `  midenpkg archive extract release.tgz -C out
  midenpkg archive extract libs.tar -C out --links keep
  midenpkg archive extract old.zip -C out --compat --encoding cp866
  midenpkg archive extract images.tar -C out --limit max_file_bytes=2GiB --limit max_total_out_bytes=8GiB
  midenpkg archive extract yolo.tar.gz -C yolo --format mpk`,
	}, func(cmd *cobra.Command, source ingest.Source, options ingest.Options) error {
		if dir == "" {
			return usageErrorf("name the folder to extract into with -C DIR")
		}
		done := showReading(cmd, "extracting", &options)
		result, err := ingest.Extract(cmd.Context(), source, dir, options)
		done()
		if err != nil {
			return err
		}
		return reportArchive(cmd, result, func(w *bytes.Buffer, result *ingest.Result) {
			describeModel(w, result.Model)
			fmt.Fprintf(w, "extracted %s into %s%s\n", summarizeEntries(result), safetext.Line(dir), summarizeSkipped(result))
		})
	})
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 2 && dir == "" {
			return usageErrorf("name one archive, and the folder to extract into with -C DIR")
		}
		return cobra.ExactArgs(1)(cmd, args)
	}
	cmd.Flags().StringVarP(&dir, "directory", "C", "", "extract into the folder `DIR`")
	_ = cmd.MarkFlagDirname("directory")
	return cmd
}

// withArchiveFlags completes a command that reads the archive named by its one argument.
func withArchiveFlags(cmd *cobra.Command, work func(*cobra.Command, ingest.Source, ingest.Options) error) *cobra.Command {
	addArchiveFlags(cmd)
	addJSONFlag(cmd)
	cmd.Flags().Bool("details", false, "name every entry that was left out; with --json, add links, needs, skipped and warnings")
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := archiveOptions(cmd)
		if err != nil {
			return err
		}
		options.Details, _ = cmd.Flags().GetBool("details")
		source := ingest.File(args[0])
		err = work(cmd, source, options)
		hintWholeCommand(cmd, source, options, err)
		if issue, ok := errors.AsType[*ingest.Issue](err); ok && wantsJSON(cmd) {
			_ = printCanonical(cmd, func(w io.Writer) error { // the issue is the result, and follows on standard error too
				_, err := w.Write(issue.JSON())
				return err
			})
		}
		return asArchiveUsage(err)
	}
	return cmd
}

// showReading has long work show its progress on a terminal, until done is called.
func showReading(cmd *cobra.Command, label string, options *ingest.Options) (done func()) {
	bar := newProgress(cmd, label)
	options.Progress = bar.counter()
	return bar.clear
}

func reportArchive(cmd *cobra.Command, result *ingest.Result, describe func(*bytes.Buffer, *ingest.Result)) error {
	warnOfArchive(cmd, result)
	hintKeepingLinks(cmd, result)
	if wantsJSON(cmd) {
		return printCanonical(cmd, result.WriteJSON)
	}
	return report(cmd, nil, func(w *bytes.Buffer) { describe(w, result) })
}

// warnOfArchive names what was left out: all of it if --details asks and no JSON holds it.
func warnOfArchive(cmd *cobra.Command, result *ingest.Result) {
	if details, _ := cmd.Flags().GetBool("details"); !details || wantsJSON(cmd) {
		warn(cmd, result.Notices()...)
		return
	}
	for _, skipped := range result.Skipped {
		warn(cmd, skipped.Notice())
	}
	for _, warning := range result.Warnings {
		warn(cmd, safetext.Line(warning))
	}
}

// printCanonical gives a pipe or file the exact canonical bytes. A terminal
// gets the same value with its controls escaped, and a newline.
func printCanonical(cmd *cobra.Command, write func(io.Writer) error) error {
	markReported(cmd)
	if !isTerminal(cmd.OutOrStdout()) {
		return write(cmd.OutOrStdout())
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	_, err := cmd.OutOrStdout().Write(append(safetext.JSON(text.Bytes()), '\n'))
	return err
}

func describeEntries(w *bytes.Buffer, result *ingest.Result) {
	var largest int64
	for _, entry := range result.Entries {
		largest = max(largest, entry.Size)
	}
	width := max(len("SIZE"), len(fmt.Sprint(largest)))
	fmt.Fprintf(w, "MODE  %*s  PATH\n", width, "SIZE")
	for _, entry := range result.Entries {
		fmt.Fprintf(w, "%04o  %*d  %s\n", entry.Mode&0o7777, width, entry.Size, safetext.Line(entry.Path))
	}
	for _, link := range result.Links {
		fmt.Fprintf(w, "link  %*s  %s -> %s\n", width, "", safetext.Line(link.Path), safetext.Line(link.Target))
	}
	describeModel(w, result.Model)
	fmt.Fprintln(w, summarizeEntries(result)+summarizeSkipped(result))
	if len(result.Needs) > 0 {
		fmt.Fprintln(w, "an extraction needs", strings.Join(limitFlags(result.Needs), " "))
	}
}

func describeModel(w *bytes.Buffer, model *ingest.Model) {
	if model == nil {
		return
	}
	fmt.Fprintln(w, "contract:", safetext.Line(model.Contract))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, stage := range model.Sequence {
		fmt.Fprintf(table, "stage %d:\t%s\t%s on %s\n", stage.SequenceID, safetext.Line(stage.Name), stage.Kernel, safetext.Line(stage.Processor))
	}
	_ = table.Flush()
}

func summarizeEntries(result *ingest.Result) string {
	var total int64
	for _, entry := range result.Entries {
		total += entry.Size
	}
	summary := fmt.Sprintf("%s (%d bytes)", count(len(result.Entries), "file"), total)
	if len(result.Links) > 0 {
		summary += " and " + count(len(result.Links), "link")
	}
	return summary
}

func summarizeSkipped(result *ingest.Result) string {
	if len(result.Skipped) == 0 {
		return ""
	}
	return fmt.Sprintf("; %d left out", len(result.Skipped))
}
