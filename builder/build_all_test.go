package builder_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func projectFile(tb testing.TB, name string) string { return fixturePath(tb, "projects/"+name+".masp") }

// buildAll builds into a new folder, with an empty registry and cache unless opts names others.
func buildAll(tb testing.TB, opts builder.Options, inputs ...builder.Input) (results []*builder.Result, warnings string, err error) {
	tb.Helper()
	opts.Output, opts.Warn = filepath.Join(tb.TempDir(), "dist")+"/", func(w string) { warnings += w + "\n" }
	if opts.Dependencies.Cache == nil {
		opts.Dependencies = placesFor(tb, testenv.Must(registry.Open(tb.TempDir(), registry.Options{})))
	}
	results, err = builder.BuildAll(tb.Context(), inputs, opts)
	if _, statErr := os.Stat(opts.Output); err != nil && statErr == nil {
		tb.Errorf("a failed build wrote something: %v", err)
	}
	return results, warnings, err
}

func placesFor(tb testing.TB, published *registry.Registry) deps.Options {
	return deps.Options{Cache: vendorcache.New(tb.TempDir()), OpenRegistry: func() (*registry.Registry, error) { return published, nil }}
}

func inputsOf(paths ...string) (inputs []builder.Input) {
	for _, path := range paths {
		inputs = append(inputs, builder.Input{Path: path})
	}
	return inputs
}

func openResult(tb testing.TB, result *builder.Result) *codec.Package {
	return pkgtest.Parse(tb, []byte(fileText(tb, result.Path)))
}

func TestRecordsBecomePinsInOrderOfDependency(t *testing.T) {
	files := []string{projectFile(t, "tiles_tiles"), projectFile(t, "geometry"), projectFile(t, "arith")}
	results, warnings, err := buildAll(t, builder.Options{}, inputsOf(files...)...)
	if err != nil || warnings != "" {
		t.Fatal(err, warnings)
	}
	var with []*codec.Package
	for i, name := range []string{"arith", "geometry", "tiles/tiles"} {
		pkg := openResult(t, results[i])
		for _, d := range pkg.Manifest().Dependencies {
			if pinned := slices.ContainsFunc(with, func(p *codec.Package) bool { return d.Digest != nil && p.Digest() == *d.Digest }); pinned == (d.Name == "miden-core") {
				t.Errorf("%s depends on %+v", name, d)
			}
		}
		exported, err := builder.Export(t.Context(), pkg, builder.ExportOptions{Output: t.TempDir(), With: with})
		testenv.Check(t, err)
		if want := decodedMASP(t, files[2-i]).Digest(); results[i].Name != name || exported.MidenDigest != want || *results[i].MidenDigest != want {
			t.Errorf("result %d is %+v, and exports as %s", i, results[i], exported.MidenDigest)
		}
		with = append(with, pkg)
	}

	// Importing and then building gives the same packages, by path or side by side.
	imported, err := builder.ImportAll(t.Context(), files, builder.ImportOptions{Dir: t.TempDir()})
	testenv.Check(t, err)
	var apart []string
	for i, folder := range imported {
		if string(builtBytes(t, folder.Path)) != fileText(t, results[i].Path) {
			t.Errorf("%s builds to other bytes", folder.Path)
		}
		alone, _ := importedFolder(t, files[i], builder.ImportOptions{})
		apart = append(apart, alone.Path)
	}
	again, _, err := buildAll(t, builder.Options{}, inputsOf(apart...)...)
	testenv.Check(t, err)
	for i := range again {
		if again[i].Digest != results[i].Digest {
			t.Errorf("%s builds to other bytes beside its dependencies", again[i].Name)
		}
	}
}

func TestARecordIsMetFromTheRegistryOrTheCache(t *testing.T) {
	arith, _, err := buildAll(t, builder.Options{}, builder.Input{Path: projectFile(t, "arith"), Namespace: "acme", Version: "7.0.0"})
	testenv.Check(t, err)
	geometry := builder.Input{Path: projectFile(t, "geometry"), Namespace: "acme"}
	published := testenv.Must(registry.Open(t.TempDir(), registry.Options{}))
	places := placesFor(t, published)
	_, _, err = buildAll(t, builder.Options{Dependencies: places}, geometry)
	wantText(t, diag.Text(err), "compiled against arith 1.0.0 with Miden digest "+arith[0].MidenDigest.String(), "as acme/arith or arith", "--provided arith")

	_, err = published.Publish(t.Context(), openResult(t, arith[0]), registry.PublishOptions{})
	testenv.Check(t, err)
	cacheOnly := placesFor(t, testenv.Must(registry.Open(t.TempDir(), registry.Options{})))
	cacheOnly.Cache = places.Cache
	for i, opts := range []builder.Options{{Dependencies: places}, {Dependencies: cacheOnly}, {With: []*codec.Package{openResult(t, arith[0])}}} {
		results, _, err := buildAll(t, opts, geometry)
		testenv.Check(t, err)
		if d := openResult(t, results[0]).Manifest().Dependencies[0]; d.Name != "acme/arith" || d.Requirement != "=7.0.0" || *d.Digest != arith[0].Digest {
			t.Errorf("case %d: got %+v", i, d)
		}
	}
	geometry.Provided = []string{"arith"}
	_, warnings, err := buildAll(t, builder.Options{}, geometry)
	if err != nil || warnings != "" {
		t.Error(err, warnings)
	}
}

// otherArith has the name and version of arith, and other code.
func otherArith(tb testing.TB) string {
	p := decodedMASP(tb, fixturePath(tb, "vm0.35/library-stripped.masp"))
	p.Name, p.Version = "arith", "1.0.0"
	return savedMASP(tb, p)
}

func TestInputsThatDoNotBelongTogether(t *testing.T) {
	for want, files := range map[string][]string{
		"are both called arith":                  {projectFile(t, "arith"), otherArith(t)},
		"is for Miden VM 0.24 to 0.29, and":      {projectFile(t, "arith"), fixturePath(t, "vm0.29/library.masp")},
		"compile both again, from the same":      {otherArith(t), projectFile(t, "geometry")},
		"absent.masp: no such file or directory": {projectFile(t, "arith"), "absent.masp"},
	} {
		_, _, err := buildAll(t, builder.Options{}, inputsOf(files...)...)
		if err == nil {
			t.Fatalf("no error: %s", want)
		}
		wantText(t, diag.Text(err), strings.TrimSuffix(want, " no such file or directory"))
	}
}

func TestBuildHoldsADependencyToItsRecord(t *testing.T) {
	geometry, _ := importedFolder(t, projectFile(t, "geometry"), builder.ImportOptions{})
	other, _ := importedFolder(t, otherArith(t), builder.ImportOptions{})
	_, _, err := buildAll(t, builder.Options{}, inputsOf(geometry.Path, other.Path)...)
	wantText(t, fmt.Sprint(err), "the code was compiled against arith with Miden digest", "is another package")

	// The first release left the records out of the manifest.
	head, _, _ := strings.Cut(fileText(t, filepath.Join(geometry.Path, "manifest.toml")), "[dependencies]")
	pkgtest.WriteFiles(t, geometry.Path, sourceTree{"manifest.toml": head})
	_, warnings, err := tryBuild(t, geometry.Path)
	wantText(t, fmt.Sprint(warnings, err), "compiled against arith", `"arith" = "=1.0.0"`)
	_, err = builder.Build(t.Context(), geometry.Path, builder.Options{Output: t.TempDir(), Dependencies: deps.Options{Strict: true}})
	wantText(t, fmt.Sprint(err), "compiled against arith")
}

func TestCodeIsCheckedAgainstTheToolchain(t *testing.T) {
	// One of our own libraries stands where a toolchain has its core library.
	library, caller := decodedMASP(t, fixturePath(t, "vm0.35/library-stripped.masp")), decodedMASP(t, fixturePath(t, "vm0.35/caller-stripped.masp"))
	unrelated := decodedMASP(t, fixturePath(t, "vm0.35/types-stripped.masp"))
	library.Name, unrelated.Name = "miden-core", "miden-core"
	for _, c := range []struct {
		recorded, installed *masp.Package
		want                string
	}{
		{library, library, ""},
		{library, unrelated, "was compiled against other packages than the toolchain"},
		{unrelated, unrelated, "calls code that neither its dependencies nor the toolchain"},
	} {
		caller.Dependencies = []masp.Dependency{{Name: "miden-core", Version: c.recorded.Version, Digest: c.recorded.Digest()}}
		file, opts := savedMASP(t, caller), builder.Options{Sysroot: t.TempDir()}
		pkgtest.WriteFiles(t, opts.Sysroot, sourceTree{"lib/core.masp": fileText(t, savedMASP(t, c.installed))})
		folder, _ := importedFolder(t, file, builder.ImportOptions{})
		for _, input := range []string{file, folder.Path} {
			_, warnings, err := buildAll(t, opts, builder.Input{Path: input})
			if err != nil || !strings.Contains(warnings, c.want) || c.want == "" && warnings != "" {
				t.Errorf("got %v, %q, want %q", err, warnings, c.want)
			}
		}
		upstream := testenv.Must(pkgopen.Any(file))
		d := upstream.Describe()
		sysroot.New(opts.Sysroot).Explain(upstream.File, d)
		testenv.Check(t, upstream.Close())
		if named := strings.HasPrefix(d.ExternalNames[d.Externals[0]], "::library::"); named != (c.installed == library) {
			t.Errorf("the names are %v", d.ExternalNames)
		}
	}
	caller.Dependencies = nil
	_, warnings, err := buildAll(t, builder.Options{}, builder.Input{Path: savedMASP(t, caller)})
	wantText(t, fmt.Sprint(warnings, err), "calls code that none of the dependencies that it records supplies")
}

func TestAPackageIsNotPublishedWithoutWhatItWasCompiledAgainst(t *testing.T) {
	geometry, _ := importedFolder(t, projectFile(t, "geometry"), builder.ImportOptions{})
	published := testenv.Must(registry.Open(t.TempDir(), registry.Options{}))
	_, err := published.Publish(t.Context(), pkgtest.Parse(t, builtBytes(t, geometry.Path)), registry.PublishOptions{})
	wantText(t, fmt.Sprint(err), `compiled against "arith"`, "which it does not pin")

	arith, _, err := buildAll(t, builder.Options{}, builder.Input{Path: projectFile(t, "arith")})
	testenv.Check(t, err)
	_, err = published.Publish(t.Context(), openResult(t, arith[0]), registry.PublishOptions{})
	testenv.Check(t, err)
	for _, locked := range []bool{false, true} {
		places := placesFor(t, published)
		places.Locked = locked
		built, err := builder.Build(t.Context(), geometry.Path, builder.Options{Output: t.TempDir(), Dependencies: places})
		testenv.Check(t, err)
		roundTrip(t, []byte(fileText(t, built.Path)))
		_, err = published.Publish(t.Context(), openResult(t, built), registry.PublishOptions{})
		testenv.Check(t, err)
	}
}

func TestAVendoredDependencyOfAnOlderImportGetsNoPin(t *testing.T) {
	files := []string{fixturePath(t, "vm0.22/library.masp"), fixturePath(t, "vm0.22/caller.masp")}
	imported, err := builder.ImportAll(t.Context(), files, builder.ImportOptions{Dir: t.TempDir()})
	testenv.Check(t, err)
	caller := imported[1].Path
	head, _, _ := strings.Cut(fileText(t, filepath.Join(caller, "manifest.toml")), "[dependencies]")
	pkgtest.WriteFiles(t, caller, sourceTree{
		"manifest.toml":                 head + "[dependencies]\nlibrary = { version = '=1.2.0', vendored = true }\n",
		"etc/vendor/library@1.2.0.mpkg": string(builtBytes(t, imported[0].Path)),
	})
	data := builtBytes(t, caller)
	if d := pkgtest.Parse(t, data).Manifest().Dependencies[0]; d.Digest != nil {
		t.Errorf("the first release stored no digest, and now it is %s", d.Digest)
	}
	roundTrip(t, data)
}

func TestFoldersAndFilesMeetEachOthersDependencies(t *testing.T) {
	files := []string{projectFile(t, "tiles_tiles"), projectFile(t, "geometry"), projectFile(t, "arith")}
	want, _, err := buildAll(t, builder.Options{}, inputsOf(files...)...)
	testenv.Check(t, err)
	for asFolders := range 1 << len(files) {
		inputs := inputsOf(files...)
		for i := range inputs {
			if asFolders>>i&1 == 1 {
				folder, _ := importedFolder(t, files[i], builder.ImportOptions{})
				inputs[i].Path = folder.Path
			}
		}
		got, warnings, err := buildAll(t, builder.Options{}, inputs...)
		if err != nil || warnings != "" || !slices.EqualFunc(got, want, func(a, b *builder.Result) bool { return a.Digest == b.Digest }) {
			t.Errorf("with the folders %03b: other packages, or %v, %s", asFolders, err, warnings)
		}
	}
}

func TestAnEmbeddedKernelExplainsOnlyItsOwnCode(t *testing.T) {
	program := decodedMASP(t, fixturePath(t, "vm0.35/syscall-stripped.masp"))
	if _, warnings, err := buildAll(t, builder.Options{}, builder.Input{Path: savedMASP(t, program)}); err != nil || warnings != "" {
		t.Error(err, warnings)
	}
	caller := decodedMASP(t, fixturePath(t, "vm0.35/caller-stripped.masp"))
	caller.Dependencies, caller.Sections = program.Dependencies, program.Sections
	_, warnings, err := buildAll(t, builder.Options{}, builder.Input{Path: savedMASP(t, caller)})
	wantText(t, fmt.Sprint(warnings, err), "calls code that none of the dependencies that it records supplies")
}

func TestTheHintQuotesARecordedName(t *testing.T) {
	p := decodedMASP(t, fixturePath(t, "vm0.35/caller-stripped.masp"))
	p.Dependencies[0].Name = "$(touch x) y"
	_, _, err := buildAll(t, builder.Options{}, builder.Input{Path: savedMASP(t, p)})
	wantText(t, diag.Text(err), `add --provided '$(touch x) y'`)
}

// Whatever file build takes, the Miden digest that it reports is that of the export.
func TestAnOddFileKeepsItsMidenDigest(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(1, 2)), 0
	for _, name := range []string{"vm0.22/library.masp", "vm0.29/types-stripped.masp", "vm0.35/types-stripped.masp", "vm0.35/syscall-stripped.masp", "vm0.35/library-stripped.masp", "vm0.35/program-stripped.masp"} {
		original := fileText(t, fixturePath(t, name))
		for range 40 {
			data := []byte(original)
			at := random.IntN(len(data))
			data[at] ^= 1 << random.IntN(8)
			p, err := masp.Decode(data)
			if err != nil {
				continue
			}
			input := builder.Input{Path: filepath.Join(t.TempDir(), "odd.masp")}
			testenv.Check(t, os.WriteFile(input.Path, data, 0o666))
			for _, record := range p.Dependencies {
				input.Provided = append(input.Provided, record.Name)
			}
			results, _, err := buildAll(t, builder.Options{}, input)
			if err != nil {
				wantText(t, err.Error(), "odd.masp: ")
				continue
			}
			taken++
			exported, err := builder.Export(t.Context(), openResult(t, results[0]), builder.ExportOptions{Output: t.TempDir()})
			if err != nil || exported.MidenDigest != p.Digest() || *results[0].MidenDigest != p.Digest() {
				t.Errorf("%s, with byte %d as %#x: another Miden digest, or %v", name, at, data[at], err)
			}
		}
	}
	if taken == 0 {
		t.Error("no file was taken")
	}
}

func TestAnOlderImportGainsAPinOnlyWhereItCouldNotBeBuilt(t *testing.T) {
	library, _, err := buildAll(t, builder.Options{}, builder.Input{Path: fixturePath(t, "vm0.23/library.masp")})
	testenv.Check(t, err)
	published := testenv.Must(registry.Open(t.TempDir(), registry.Options{}))
	_, err = published.Publish(t.Context(), openResult(t, library[0]), registry.PublishOptions{})
	testenv.Check(t, err)
	caller, idle := decodedMASP(t, fixturePath(t, "vm0.23/caller.masp")), decodedMASP(t, fixturePath(t, "vm0.23/program.masp"))
	idle.Dependencies = caller.Dependencies
	for p, pinned := range map[*masp.Package]bool{caller: true, idle: false} {
		folder, _ := importedFolder(t, savedMASP(t, p), builder.ImportOptions{})
		built, err := builder.Build(t.Context(), folder.Path, builder.Options{Output: t.TempDir(), Dependencies: placesFor(t, published)})
		testenv.Check(t, err)
		if got := openResult(t, built).Manifest().Dependencies[0]; (got.Digest != nil) != pinned {
			t.Errorf("%s depends on %+v", p.Name, got)
		}
	}
}
