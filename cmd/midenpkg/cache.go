package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func newCacheCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "cache", Short: "Check or empty the cache of fetched packages", Example: "  midenpkg cache verify"}
	cmd.AddCommand(newCacheVerifyCommand(), newCacheCleanCommand())
	return cmd
}

func newCacheVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "verify",
		Short:   "Check every cached package against its digest",
		Example: "  midenpkg cache verify",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cache, err := vendorcache.Default()
			if err != nil {
				return err
			}
			found, err := cache.Verify(cmd.Context())
			if err != nil {
				return err
			}
			if err := reportCache(cmd, "checked", cache, found); err != nil || len(found.Damaged) == 0 {
				return err
			}
			return diag.WithHint(fmt.Errorf("the cache holds %s", count(len(found.Damaged), "damaged file")),
				"a damaged file is never used; `midenpkg cache clean --damaged` removes it")
		},
	}
	addJSONFlag(cmd)
	return cmd
}

func newCacheCleanCommand() *cobra.Command {
	var options vendorcache.CleanOptions
	cmd := &cobra.Command{
		Use:     "clean",
		Short:   "Remove cached packages; they are fetched again when needed",
		Example: "  midenpkg cache clean --damaged",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cache, err := vendorcache.Default()
			if err != nil {
				return err
			}
			removed, err := cache.Clean(cmd.Context(), options)
			if err != nil {
				return err
			}
			return reportCache(cmd, "removed", cache, removed)
		},
	}
	cmd.Flags().BoolVar(&options.OnlyDamaged, "damaged", false, "remove only damaged files")
	addJSONFlag(cmd)
	return cmd
}

func reportCache(cmd *cobra.Command, verb string, cache *vendorcache.Cache, result *vendorcache.Report) error {
	value := struct {
		Dir string `json:"path"`
		*vendorcache.Report
	}{cache.Dir(), result}
	return report(cmd, value, func(w *bytes.Buffer) {
		for _, fault := range result.Damaged {
			fmt.Fprintf(w, "damaged: %s: %s\n", safetext.Line(fault.Path), safetext.Line(fault.Problem))
		}
		fmt.Fprintf(w, "%s %s (%d bytes) in %s\n", verb, count(result.Packages, "package"), result.Bytes, cache.Dir())
	})
}
