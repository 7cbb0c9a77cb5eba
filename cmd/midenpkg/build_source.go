package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/project"
)

// buildSources builds the inputs, or one archive under the flags of addArchiveFlags.
func buildSources(cmd *cobra.Command, sources []string, shared builder.Input, options builder.Options) ([]*builder.Result, error) {
	reading, err := archiveOptions(cmd)
	if err != nil {
		return nil, err
	}
	var inputs []builder.Input
	for _, source := range sources {
		info, err := os.Stat(source)
		if err == nil && !info.IsDir() && (!filekind.Masp.Matches(source) || reading.Format != "") {
			if len(sources) > 1 {
				return nil, usageErrorf("%s is neither a folder nor a .masp file, and an archive must be the only input", source)
			}
			result, err := buildArchive(cmd, source, reading, options)
			return []*builder.Result{result}, err
		}
		for _, flag := range archiveFlags {
			if err == nil && cmd.Flags().Changed(flag) {
				return nil, usageErrorf("--%s is for an archive, and %s is %s", flag, source, cmp.Or(onlyIf(info.IsDir(), "a folder"), "a .masp file"))
			}
		}
		shared.Path = source
		inputs = append(inputs, shared)
	}
	if len(sources) == 1 && !isCompiled(sources[0]) {
		result, err := builder.Build(cmd.Context(), sources[0], options)
		return []*builder.Result{result}, err
	}
	return project.Build(cmd.Context(), inputs, options)
}

func buildArchive(cmd *cobra.Command, source string, reading ingest.Options, options builder.Options) (*builder.Result, error) {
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
