package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/ingest"
)

// addArchiveFlags gives a command the flags that archiveOptions obeys.
func addArchiveFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("format", "", "the archive's format: tar, tgz, zip, mpk or a plugin's `NAME` (default: told by content, then by extension)")
	flags.String("profile", "", "the `ID` of the profile of names and caps (default: the format's safe profile)")
	flags.String("links", "skip", "what to do with an archive's symbolic links and devices, `skip|deny`")
	flags.StringArray("limit", nil, "set one cap for this run, `NAME=N`, such as max_file_bytes=2GiB (repeatable)")
	_ = cmd.RegisterFlagCompletionFunc("format", completeFormats(true))
	_ = cmd.RegisterFlagCompletionFunc("links", cobra.FixedCompletions([]string{"skip", "deny"}, cobra.ShellCompDirectiveNoFileComp))
}

func archiveOptions(cmd *cobra.Command) (ingest.Options, error) {
	options := ingest.Options{Project: ingest.FindProject("."), Limits: map[string]int64{}}
	options.Format, _ = cmd.Flags().GetString("format")
	options.Profile, _ = cmd.Flags().GetString("profile")
	links, _ := cmd.Flags().GetString("links")
	if options.DenyLinks = links == "deny"; !options.DenyLinks && links != "skip" {
		return options, usageErrorf("--links is %q; want skip or deny", links)
	}
	limits, _ := cmd.Flags().GetStringArray("limit")
	for _, limit := range limits {
		name, text, _ := strings.Cut(limit, "=")
		value, ok := parseAmount(text)
		if !ok {
			return options, usageErrorf("--limit is %q; want NAME=N, where N is a whole number that may end in KiB, MiB, GiB or TiB", limit)
		}
		options.Limits[name] = value
	}
	return options, nil
}

func parseAmount(text string) (int64, bool) {
	shift := 0
	for i, unit := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if number, found := strings.CutSuffix(text, unit); found {
			text, shift = number, 10*(i+1)
			break
		}
	}
	n, err := strconv.ParseInt(text, 10, 64)
	return n << shift, err == nil && n >= 0 && n <= math.MaxInt64>>shift
}

// asArchiveUsage gives the status of wrong usage to flags that only ingest can judge.
func asArchiveUsage(err error) error {
	if errors.Is(err, ingest.ErrOptions) {
		return usageError{err}
	}
	return err
}
