package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// hintWholeCommand gives a refused archive's issue the command that would pass as its hint.
func hintWholeCommand(cmd *cobra.Command, source ingest.Source, options ingest.Options, refusal error) {
	issue, ok := errors.AsType[*ingest.Issue](refusal)
	if !ok {
		return
	}
	remedy, err := ingest.FindRemedy(cmd.Context(), source, options, issue)
	if obstacle, ok := errors.AsType[*ingest.Issue](err); ok {
		issue.RewriteHint = "no flag would get the whole archive through, as it is also refused for " + obstacle.Error()
	}
	if remedy == nil {
		return
	}
	var conditions, flags []string
	if remedy.Encoding != "" {
		conditions = append(conditions, fmt.Sprintf("the name should read %.200q (a guess)", remedy.SampleName))
		flags = append(flags, "--encoding", remedy.Encoding)
	}
	if remedy.Compat {
		conditions, flags = append(conditions, "you want it read as other tools read it"), append(flags, "--compat")
	}
	args := os.Args
	if remedy.NoLimits || len(remedy.Limits) > 0 {
		conditions, flags = append(conditions, "you trust the archive"), append(flags, limitFlags(remedy.Limits)...)
		args = withoutFlag(args, "--limit", func(value string) bool {
			name, _, _ := strings.Cut(value, "=")
			return remedy.NoLimits || remedy.Limits[name] > 0
		})
	}
	if remedy.NoLimits && !options.NoLimits {
		flags = append(flags, "--no-limits")
	}
	if remedy.SkippedSymlinks > 0 && couldKeepLinks(cmd) {
		flags = append(flags, "--links", "keep")
	}
	if len(conditions) > 0 {
		issue.RewriteHint = "if " + strings.Join(conditions, " and ") + ", run: " + commandWith(args, flags...)
	}
}

func couldKeepLinks(cmd *cobra.Command) bool {
	return cmd.Name() == "extract" && !cmd.Flags().Changed("links")
}

// hintKeepingLinks follows the warnings about symbolic links that were left out.
func hintKeepingLinks(cmd *cobra.Command, result *ingest.Result) {
	if result.SkippedSymlinks > 0 && couldKeepLinks(cmd) {
		cmd.PrintErrln("  hint: to make the symbolic links that stay inside the folder, run:", commandWith(os.Args, "--links", "keep"))
	}
}

func limitFlags(limits map[string]int64) (flags []string) {
	for _, name := range slices.Sorted(maps.Keys(limits)) {
		flags = append(flags, "--limit", name+"="+formatAmount(name, limits[name]))
	}
	return flags
}

// withoutFlag drops each use of a flag whose value is to go.
func withoutFlag(args []string, flag string, drop func(value string) bool) (kept []string) {
	for i := 0; i < len(args); i++ {
		value, joined := strings.CutPrefix(args[i], flag+"=")
		switch {
		case args[i] == "--":
			return append(kept, args[i:]...)
		case args[i] == flag && i+1 < len(args) && drop(args[i+1]):
			i++
		case !joined || !drop(value):
			kept = append(kept, args[i])
		}
	}
	return kept
}

// commandWith writes a command line with more flags.
func commandWith(args []string, flags ...string) string {
	end := slices.Index(args, "--")
	if end < 0 {
		end = len(args)
	}
	return safetext.Command(slices.Concat(args[:end], flags, args[end:])...)
}
