package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

const (
	defaultSearchLimit = 50

	// summaryRunes keeps a description to one line of a list.
	summaryRunes = 72
)

type searchMatch struct {
	Name        string          `json:"name"`
	Version     string          `json:"version"`
	Description string          `json:"description"`
	Keywords    []string        `json:"keywords"`
	Digest      manifest.Digest `json:"digest"`
	MidenDigest *mast.Digest    `json:"miden_digest"`
	Yanked      *registry.Yank  `json:"yanked"`
	Location    string          `json:"location"`
	MatchedBy   string          `json:"matched_by"`
}

func newSearchCommand() *cobra.Command {
	var limit int
	cmd := &cobra.Command{
		Use:   "search [WORDS... | 0xDIGEST]",
		Short: "Find published packages",
		Long: `List the packages whose name, description or keywords hold all the words, or with no words all packages.
It searches the default registry and each one that a namespace is mapped to, and downloads no package.

Given a digest, it finds the versions that have that digest or Miden digest. In a folder registry and in the cache,
it also finds the packages that export a procedure with that root.`,
		Example: `  midenpkg search wallet
  midenpkg search 0x6f0c5a...`,
		RunE: func(cmd *cobra.Command, args []string) error { return runSearch(cmd, args, limit) },
	}
	cmd.Flags().IntVar(&limit, "limit", defaultSearchLimit, "show at most `N` packages; 0 shows all")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runSearch(cmd *cobra.Command, words []string, limit int) error {
	if limit < 0 {
		return usageErrorf("--limit cannot be negative")
	}
	results, err := search(cmd, words)
	if err != nil {
		return err
	}
	value := struct {
		Packages []searchMatch `json:"packages"`
		Total    int           `json:"total"`
		Warnings []string      `json:"warnings"`
	}{[]searchMatch{}, len(results.Matches), warnOfProblems(cmd, results.Problems)}
	for i, m := range results.Matches {
		if i == limit && limit > 0 {
			break
		}
		value.Packages = append(value.Packages,
			searchMatch{m.Name, m.Version, m.About.Description, append([]string{}, m.About.Keywords...), m.Digest, m.MidenDigest, m.Yank, m.Location, m.By})
	}
	err = report(cmd, value, func(w *bytes.Buffer) { printMatches(w, value.Packages) })
	switch more := value.Total - len(value.Packages); {
	case wantsJSON(cmd):
	case value.Total == 0:
		cmd.PrintErrln("no package matches")
	case more > 0:
		cmd.PrintErrf("and %d more; --limit 0 shows all\n", more)
	}
	return err
}

func search(cmd *cobra.Command, words []string) (*registry.Results, error) {
	r, err := openRegistry(cmd, registry.Options{})
	if err != nil {
		return nil, err
	}
	if len(words) != 1 || !strings.HasPrefix(words[0], "0x") {
		return r.Search(cmd.Context(), words)
	}
	digest, err := manifest.ParseDigest(words[0])
	if err != nil {
		return nil, usageErrorf("%.80q is not a whole digest: %v", words[0], err)
	}
	cache, _ := vendorcache.Default() // a user with no home has none to search
	return r.SearchDigest(cmd.Context(), mast.Digest(digest), cache)
}

// warnOfProblems prints what was left out of a result, and returns it for JSON.
func warnOfProblems(cmd *cobra.Command, problems []error) []string {
	warnings := []string{}
	for _, problem := range problems {
		warnings = append(warnings, diag.Text(problem))
	}
	warn(cmd, warnings...)
	return warnings
}

func printMatches(w *bytes.Buffer, matches []searchMatch) {
	var rows [][]string
	for _, m := range matches {
		summary := m.Description
		if runes := []rune(summary); len(runes) > summaryRunes {
			summary = string(runes[:summaryRunes]) + "..."
		}
		if m.MatchedBy != "" {
			summary = fmt.Sprintf("has that %s, in %s", m.MatchedBy, m.Location)
		}
		rows = append(rows, []string{m.Name, m.Version + onlyIf(m.Yanked != nil, " (yanked)"), summary})
	}
	printRows(w, "", rows)
}
