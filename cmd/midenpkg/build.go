package main

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project"
	"github.com/midenpkg/midenpkg/signing"
)

type buildFlags struct {
	options builder.Options
	input   builder.Input // what every input shares
	keyPath string
	with    []string
}

// compiledFlags say what a manifest would, so they are only for the compiler's output.
var compiledFlags = []string{"name", "namespace", "version", "description", "license", "author", "repository", "keyword", "readme", "provided", "debug", "with"}

func newBuildCommand() *cobra.Command {
	var flags buildFlags
	cmd := &cobra.Command{
		Use:   "build [DIR|FILE.masp|ARCHIVE]...",
		Short: "Pack a Miden project, .masp files or a folder into .mpkg files",
		Long: `Pack each input into a .mpkg file. The default is the current folder. The same input always
gives the same bytes. An input is one of these:

  a Miden project or workspace   what the compiler has built for release
  a .masp file                   that package
  a folder with manifest.toml    the hand-written package in it
  an archive of such a folder    the same; it must be the only input

midenpkg runs no compiler. Each dependency that a .masp records becomes a pin of the package with that Miden digest, from the
other inputs, the project's lock, the registry or the cache. Miden's standard packages are provided
by the host. If a toolchain is installed, the code is checked against it.`,
		Example: `  midenpkg build -o dist/ --sign release.key
  midenpkg build target/miden/release/*.masp --namespace acme --license MIT -o dist/
  midenpkg build examples/fibonacci`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = []string{"."}
			}
			return runBuild(cmd, args, flags)
		},
	}
	in, set := &flags.input, cmd.Flags()
	set.StringVarP(&flags.options.Output, "output", "o", "", "the `FILE` to write, or a folder for it (default: NAME@VERSION.mpkg here)")
	set.StringVar(&flags.keyPath, "sign", "", "also sign each package with the secret key in the file `KEY`")
	set.BoolVar(&flags.options.AllowSecrets, "allow-secrets", false, "pack a private key, and do not warn of .git and .env")
	addNamingFlags(cmd, &in.Name, &in.Namespace, &in.Version)
	set.StringVar(&in.About.Description, "description", "", "for a .masp: the `TEXT` that describes it")
	set.StringVar(&in.About.License, "license", "", "for a .masp: its licence, as an `SPDX` expression")
	set.StringArrayVar(&in.About.Authors, "author", nil, "for a .masp: an author's `NAME`; may be repeated")
	set.StringVar(&in.About.Repository, "repository", "", "for a .masp: the `URL` of its sources")
	set.StringSliceVar(&in.About.Keywords, "keyword", nil, "for a .masp: `WORDS` to find it by")
	set.StringVar(&in.About.Readme, "readme", "", "for a .masp: a `FILE` to pack as its readme")
	set.StringArrayVar(&in.Provided, "provided", nil, "for a .masp: the VM's host supplies the dependency `NAME`; may be repeated")
	set.BoolVar(&in.Debug, "debug", false, "for a .masp: keep its debug data")
	set.StringArrayVar(&flags.with, "with", nil, "for a .masp: take a dependency from the package `PKG`; may be repeated")
	addSysrootFlag(cmd)
	addDependencyFlags(cmd)
	addArchiveFlags(cmd)
	links := set.Lookup("links")
	links.Usage, links.DefValue = "with `deny`, refuse an archive that has symbolic links (default: copy what they lead to)", ""
	addJSONFlag(cmd)
	return cmd
}

// A builtPackage is a result of build.
type builtPackage struct {
	*builder.Result
	Signature *signed `json:"signature"`
}

func runBuild(cmd *cobra.Command, sources []string, flags buildFlags) (err error) {
	if err := checkBuildFlags(cmd, sources, flags.input); err != nil {
		return err
	}
	options := flags.options
	options.Dependencies = dependencyOptions(cmd, sources)
	changes := printLockChanges(cmd, &options.Dependencies)
	if options.Sysroot, err = sysrootFor(cmd, sources[0]); err != nil {
		return err
	}
	for _, path := range flags.with {
		pkg, err := pkgopen.Package(path)
		if err != nil {
			return err
		}
		defer pkg.Close()
		options.With = append(options.With, pkg.Package)
	}
	var key *signing.SecretKey
	if flags.keyPath != "" {
		if key, err = loadSecretKey(cmd, flags.keyPath); err != nil {
			return err
		}
	}
	bar := newProgress(cmd, "packing")
	defer bar.clear()
	value := struct {
		*builtPackage                 // if there is only one
		Packages      []*builtPackage `json:"packages"`
		Changes       *[]lockChange   `json:"changes"`
		Warnings      []string        `json:"warnings"`
	}{Changes: changes, Warnings: []string{}}
	options.Progress = bar.update
	options.Warn = func(warning string) {
		bar.clear()
		warn(cmd, warning)
		value.Warnings = append(value.Warnings, warning)
	}

	results, err := buildSources(cmd, sources, flags.input, options)
	bar.clear()
	if err != nil {
		return err
	}
	for _, result := range results {
		signature, err := signBuilt(key, result, options.Warn)
		if err != nil {
			return fmt.Errorf("%s is built, but not signed: %w", result.Path, err)
		}
		value.Packages = append(value.Packages, &builtPackage{result, signature})
	}
	if len(results) == 1 {
		value.builtPackage = value.Packages[0]
	}
	return report(cmd, value, func(w *bytes.Buffer) {
		for _, built := range value.Packages {
			built.describe(w)
		}
	})
}

func (b *builtPackage) describe(w *bytes.Buffer) {
	fmt.Fprintf(w, "built %s (%d bytes)\ndigest %s\n", b.Path, b.Size, b.Digest)
	if b.MidenDigest != nil {
		fmt.Fprintf(w, "Miden digest %s\n", b.MidenDigest)
	}
	if b.Signature != nil {
		b.Signature.describe(w)
	}
}

func isCompiled(source string) bool { return filekind.Masp.Matches(source) || project.Is(source) }

func checkBuildFlags(cmd *cobra.Command, sources []string, in builder.Input) error {
	for _, flag := range compiledFlags {
		if cmd.Flags().Changed(flag) && !slices.ContainsFunc(sources, isCompiled) {
			return usageErrorf("--%s is for a .masp file or a Miden project; a package folder has that in its %s", flag, manifest.FileName)
		}
	}
	in.About.Readme = "" // it may lie anywhere
	if err := in.About.Validate(); err != nil {
		return usageErrorf("%w", err)
	}
	if err := manifest.CheckLicense(in.About.License); in.About.License != "" && err != nil {
		return usageErrorf("--license: %w", err)
	}
	return checkNamingFlags(in.Name, in.Namespace, in.Version, len(sources))
}
