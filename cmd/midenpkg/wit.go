package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/wit"
)

const witPathHelp = `PATH is a package folder, a folder of .wit files with its deps/, a .wit, .wat or .wasm file, or a .mpkg.
The default is the current folder. A component.wit finds the packages it uses as in a build.`

func newWITCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "wit",
		Short:   "Encode and print WIT packages",
		Long:    "Convert a package's interface between WIT text and its binary form. No other program is needed.",
		Example: "  midenpkg wit print wallet@1.0.0.mpkg",
	}
	cmd.AddCommand(newWITEncodeCommand(), newWITPrintCommand())
	return cmd
}

func newWITEncodeCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "encode [PATH] -o FILE",
		Short: "Write the binary form of a WIT package",
		Long: `Write the binary form of a WIT package: the bytes of "wasm-tools component wit --wasm", less its producers section.

` + witPathHelp,
		Example: `  midenpkg wit encode wit/ -o wallet.wasm
  midenpkg wit encode api.wit --features streams,timers -o api.wasm`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runWITEncode(cmd, append(args, ".")[0], output)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write")
	addWITFlags(cmd)
	return cmd
}

func runWITEncode(cmd *cobra.Command, path, output string) error {
	if output == "" {
		return usageErrorf("name the file to write with -o")
	}
	// A usual package is then done before the first collection.
	defer debug.SetGCPercent(debug.SetGCPercent(400))

	pkg, err := loadWIT(cmd, path)
	if err != nil {
		return err
	}
	size, err := builder.WriteWIT(pkg, path, output)
	if err != nil {
		return err
	}
	result := struct {
		Path    string          `json:"path"`
		Package wit.PackageName `json:"package"`
		Size    int             `json:"size"`
	}{output, pkg.Name(), size}
	return report(cmd, result, func(w *bytes.Buffer) {
		fmt.Fprintf(w, "encoded %s to %s (%d bytes)\n", pkg.Name(), safetext.Line(output), size)
	})
}

func newWITPrintCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "print [PATH]",
		Short: "Print a WIT package as text",
		Long: `Print a WIT package as text, without the packages that it uses. On a terminal, control characters are escaped.

` + witPathHelp,
		Example: `  midenpkg wit print wallet.mpkg
  midenpkg wit print component.wasm > wallet.wit`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runWITPrint(cmd, append(args, ".")[0]) },
	}
	addWITFlags(cmd)
	return cmd
}

func runWITPrint(cmd *cobra.Command, path string) error {
	pkg, err := loadWIT(cmd, path)
	if err != nil {
		return err
	}
	text := pkg.Print()
	if wantsJSON(cmd) {
		return report(cmd, struct {
			Package      wit.PackageName   `json:"package"`
			Dependencies []wit.PackageName `json:"dependencies"`
			Text         string            `json:"text"`
		}{pkg.Name(), append([]wit.PackageName{}, pkg.Dependencies()...), text}, nil)
	}
	if isTerminal(cmd.OutOrStdout()) {
		text = safetext.Block(text)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), text)
	return err
}

func addWITFlags(cmd *cobra.Command) {
	cmd.Flags().StringSlice("features", nil, "the @unstable `FEATURES` to turn on, separated by commas")
	addDependencyFlags(cmd)
	addJSONFlag(cmd)
}

func loadWIT(cmd *cobra.Command, path string) (*wit.Package, error) {
	switch kind := filekind.Of(path); {
	case kind == filekind.Mpkg || filepath.Ext(path) == ".mpkg":
		return packagedWIT(path)
	case kind != nil && kind != filekind.Wasm:
		return nil, kind.Mistaken(path, "WIT or a .mpkg package")
	}
	features, _ := cmd.Flags().GetStringSlice("features")
	return builder.LoadWIT(cmd.Context(), path, builder.WITOptions{
		Features:     features,
		Dependencies: dependencyOptions(cmd, []string{path}),
		Warn:         func(warning string) { warn(cmd, warning) },
	})
}

func packagedWIT(path string) (*wit.Package, error) {
	file, err := pkgopen.Package(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	pkg, err := file.WIT()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return pkg, nil
}
