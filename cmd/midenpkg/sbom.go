package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/sbom"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

func newSBOMCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sbom [PKG|DIR]",
		Short: "Print a bill of materials in CycloneDX JSON",
		Long: `Print a software bill of materials for a .mpkg or a package folder, as CycloneDX 1.6 JSON.
It lists every dependency, direct or not, with its digests and licence. The same packages give the same bytes.
Packages that the cache lacks are downloaded. Nothing in the folder changes.
For a Miden project, build it first and name the .mpkg.

` + publishedHelp,
		Example: `  midenpkg sbom wallet@1.0.0.mpkg > wallet.cdx.json
  midenpkg sbom --locked`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			bill, err := makeBill(cmd, append(args, ".")[0])
			if err != nil {
				return err
			}
			warn(cmd, bill.Warnings...)
			_, err = cmd.OutOrStdout().Write(safetext.JSON(bill.JSON))
			return err
		},
	}
	addDependencyFlags(cmd)
	cmd.Flags().Bool("json", false, "print a failure as JSON too")
	return cmd
}

func makeBill(cmd *cobra.Command, path string) (*sbom.Bill, error) {
	if isFolder(path) {
		return sbom.OfFolder(cmd.Context(), path, dependencyOptions(cmd, []string{path}))
	}
	ref, err := findPackage(cmd, path, nil)
	if err != nil {
		return nil, err
	}
	file, err := pkgopen.Package(ref.path)
	if err != nil {
		return nil, ref.reword(err)
	}
	defer file.Close()
	return sbom.OfPackage(cmd.Context(), file.Package, dependencyOptions(cmd, []string{path}))
}
