package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

// listedFiles keeps the hint for a missing file short.
const listedFiles = 10

// copyStep is how much is printed between looks for an interrupt.
const copyStep = 4 << 20

func newCatCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "cat PKG PATH",
		Short: "Print one file of a package",
		Long: `Print the file that unpack would write at PATH. Only that file is read, so the package is not verified.
On a terminal, control characters and bytes that are not text are escaped.`,
		Example: `  midenpkg cat wallet.mpkg manifest.toml
  midenpkg cat wallet.mpkg rodata/0x100.bin > table.bin`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			pkg, err := pkgopen.Package(args[0])
			if err != nil {
				return err
			}
			defer pkg.Close()
			file, err := layout.Find(pkg.Package, path.Clean(filepath.ToSlash(args[1])))
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], hintAtFiles(err))
			}
			if err := printFile(cmd.Context(), cmd.OutOrStdout(), file); err != nil {
				return fmt.Errorf("%s: %s: %w", args[0], file.Path, err)
			}
			return nil
		},
	}
}

func hintAtFiles(err error) error {
	missing, ok := errors.AsType[*layout.MissingError](err)
	switch {
	case !ok || len(missing.Others) == 0:
		return err
	case missing.Path == "component.wit":
		return diag.WithHint(err, "`midenpkg wit print` shows the WIT as text")
	}
	if near := diag.Suggest(missing.Path, missing.Others); near != "" {
		return diag.WithHint(err, "did you mean %q?", near)
	}
	return diag.WithHint(err, "it has %s", diag.Abridge(missing.Others, listedFiles, ", "))
}

func printFile(ctx context.Context, out io.Writer, file layout.File) error {
	in, err := file.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	if isTerminal(out) {
		return safetext.Copy(out, in)
	}
	for ctx.Err() == nil {
		if _, err := io.CopyN(out, in, copyStep); err == io.EOF { //nolint:errorlint // a wrapped one is a fault of the package
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}
