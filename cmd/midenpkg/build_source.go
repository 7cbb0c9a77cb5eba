package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
)

// buildSource builds a folder, or an archive of one under the flags of addArchiveFlags.
func buildSource(cmd *cobra.Command, source string, options builder.Options) (*builder.Result, error) {
	reading, err := archiveOptions(cmd)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(source); err != nil || info.IsDir() {
		for _, flag := range archiveFlags {
			if err == nil && cmd.Flags().Changed(flag) {
				return nil, usageErrorf("--%s is for an archive, and %s is a folder", flag, source)
			}
		}
		return builder.Build(cmd.Context(), source, options)
	}
	// Whatever the build shows first ends the extraction's line.
	extracted := showReading(cmd, "extracting", &reading)
	defer extracted()
	warn, progress := options.Warn, options.Progress
	options.Warn = func(warning string) { extracted(); warn(warning) }
	options.Progress = func(done, total int64) { extracted(); progress(done, total) }
	result, err := builder.BuildArchive(cmd.Context(), source, reading, options)
	if kind := filekind.Of(source); err != nil && kind != nil && reading.Format == "" {
		return nil, kind.Mistaken(source, "a folder or an archive of one")
	}
	if reading.Format != ingest.FormatMPK {
		reading.Links = ingest.CopyLinks // as the build did
	}
	hintWholeCommand(cmd, ingest.File(source), reading, err)
	return result, asArchiveUsage(err)
}
