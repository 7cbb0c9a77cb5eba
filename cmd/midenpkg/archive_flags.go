package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/ingest"
)

// archiveFlags are the names of the flags of addArchiveFlags.
var archiveFlags = []string{"format", "profile", "compat", "encoding", "links", "limit", "no-limits"}

// addArchiveFlags gives a command the flags that archiveOptions obeys.
func addArchiveFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("format", "", "the archive's format: tar, tgz, zip, mpk or a plugin's `NAME` (default: told by content, then by extension)")
	flags.String("profile", "", "hold the archive strictly to the profile of names and caps with this `ID`")
	flags.Bool("compat", false, "read an archive's repeated and irregular names as other tools do")
	flags.String("encoding", "", "read an archive's names in the code page `NAME`, such as cp437, gbk or shift_jis")
	flags.String("links", "skip", "what to do with an archive's symbolic links, `skip|keep|copy|deny`")
	flags.StringArray("limit", nil, "set one cap for this run, `NAME=N`, such as max_file_bytes=2GiB or max_entries=none (repeatable)")
	flags.Bool("no-limits", false, "lift the caps on sizes and counts, for an archive that you trust")
	_ = cmd.RegisterFlagCompletionFunc("format", completeFormats(true))
	_ = cmd.RegisterFlagCompletionFunc("links", cobra.FixedCompletions([]string{"skip", "keep", "copy", "deny"}, cobra.ShellCompDirectiveNoFileComp))
}

func archiveOptions(cmd *cobra.Command) (ingest.Options, error) {
	options := ingest.Options{Project: ingest.FindProject("."), Limits: map[string]int64{}}
	options.Format, _ = cmd.Flags().GetString("format")
	options.Profile, _ = cmd.Flags().GetString("profile")
	options.Compat, _ = cmd.Flags().GetBool("compat")
	options.Encoding, _ = cmd.Flags().GetString("encoding")
	options.NoLimits, _ = cmd.Flags().GetBool("no-limits")
	switch links, _ := cmd.Flags().GetString("links"); links {
	case "skip":
	case "keep":
		options.Links = ingest.KeepLinks
	case "copy":
		options.Links = ingest.CopyLinks
	case "deny":
		options.DenyLinks = true
	default:
		return options, usageErrorf("--links is %q; want skip, keep, copy or deny", links)
	}
	limits, _ := cmd.Flags().GetStringArray("limit")
	for _, limit := range limits {
		name, text, _ := strings.Cut(limit, "=")
		value, ok := parseAmount(text)
		if !ok {
			return options, usageErrorf("--limit is %q; want NAME=N, where N is none, or a whole number that may end in KiB, MiB, GiB or TiB", limit)
		}
		options.Limits[name] = value
	}
	return options, nil
}

var amountUnits = []string{"KiB", "MiB", "GiB", "TiB"}

// formatAmount writes the value of a limit as parseAmount reads it.
func formatAmount(limit string, n int64) string {
	unit := ""
	for _, larger := range amountUnits {
		if n == 0 || n%1024 != 0 || !strings.HasSuffix(limit, "_bytes") {
			break
		}
		n, unit = n/1024, larger
	}
	return strconv.FormatInt(n, 10) + unit
}

func parseAmount(text string) (int64, bool) {
	if text == "none" {
		return ingest.NoLimit, true
	}
	shift := 0
	for i, unit := range amountUnits {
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
