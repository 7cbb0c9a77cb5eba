package main

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

func newUnpackCommand() *cobra.Command {
	var options builder.UnpackOptions
	cmd := &cobra.Command{
		Use:   "unpack PKG",
		Short: "Verify a package and write its canonical folder",
		Long: `Verify a package, then write it out as the folder NAME@VERSION. A namespace is a folder level.
Building that folder gives the same package.`,
		Example: "  midenpkg unpack demo-wallet@1.0.0.mpkg -C out    # writes out/demo/wallet@1.0.0",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runUnpack(cmd, args[0], options) },
	}
	cmd.Flags().StringVarP(&options.Dir, "directory", "C", "", "make the folder in `DIR` (default: here)")
	cmd.Flags().BoolVar(&options.Force, "force", false, "if the folder exists, replace the package's parts in it and keep all else")
	addJSONFlag(cmd)
	return cmd
}

func runUnpack(cmd *cobra.Command, path string, options builder.UnpackOptions) error {
	pkg, err := pkgopen.Package(path)
	if err != nil {
		return err
	}
	defer pkg.Close()
	bar := newProgress(cmd, "unpacking")
	options.Source, options.Progress = path, bar.update
	dir, err := builder.Unpack(cmd.Context(), pkg.Package, options)
	bar.clear()
	if _, inPackage := errors.AsType[*codec.FormatError](err); inPackage {
		return fmt.Errorf("%s: %w", path, err)
	} else if err != nil {
		return err
	}
	m := pkg.Manifest()
	value := struct {
		Path    string `json:"path"`
		Name    string `json:"name"`
		Version string `json:"version"`
		Digest  string `json:"digest"`
	}{dir, m.Name, m.Version, pkg.Digest().String()}
	return report(cmd, value, func(w *bytes.Buffer) { fmt.Fprintf(w, "unpacked %s\n", dir) })
}
