package builder_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func fixturePath(tb testing.TB, name string) string { return testenv.Root(tb, "testdata", name) }

func TestImportAndExportGiveTheFileThatTheMidenToolsStrip(t *testing.T) {
	files, _ := filepath.Glob(fixturePath(t, "vm*/*-stripped.masp"))
	if len(files) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, stripped := range files {
		whole := strings.Replace(stripped, "-stripped", "", 1)
		for debug, want := range map[bool]string{false: stripped, true: whole} {
			imported, _ := importedFolder(t, whole, builder.ImportOptions{Debug: debug})
			unpacked := roundTrip(t, builtBytes(t, imported.Path))
			if fileText(t, exportedFile(t, unpacked, builder.ExportOptions{})) != fileText(t, want) {
				t.Errorf("the export of %s is not %s", whole, want)
			}
		}
	}
}

func TestAFileItsPackageAndItsExportGetOneVerdict(t *testing.T) {
	for _, file := range maspFixtures(t) {
		imported, _ := importedFolder(t, file, builder.ImportOptions{Debug: true})
		original, pkg := decodedMASP(t, file), describe.Package{Package: pkgtest.Parse(t, builtBytes(t, imported.Path))}
		for _, row := range release.Rows() {
			_, err := pkg.CheckVM(row.Latest())
			if want := original.CheckVM(row.Last); (err == nil) != (want == nil) {
				t.Errorf("%s on %s: the file gets %v, and its package %v", file, row, want, err)
			}
		}
		d := pkg.Describe()
		if d.MidenDigest == nil || *d.MidenDigest != original.Digest() || d.Loads.Releases != original.VMReleases() {
			t.Errorf("%s: the package has Miden digest %v, for %s", file, d.MidenDigest, d.Loads.Releases)
		}
	}
}

func TestAKeptOriginalMustHoldThePackagesCode(t *testing.T) {
	imported, _ := importedFolder(t, fixturePath(t, "vm0.35/table.masp"), builder.ImportOptions{})
	other := fileText(t, fixturePath(t, "vm0.35/kernel-stripped.masp"))
	pkgtest.WriteFiles(t, imported.Path, sourceTree{"etc/masp/original.masp": other})
	data, warnings, err := tryBuild(t, imported.Path)
	wantText(t, fmt.Sprint(warnings, err), "original.masp is left out", "it holds other code")

	// Another writer can still pack it.
	pkg := pkgtest.Parse(t, data)
	contents := pkgtest.Contents(pkg.Manifest().Name, pkg.Manifest().Version)
	contents.Manifest, contents.Forest = pkg.Manifest(), testenv.Must(pkg.Forest())
	contents.Extras = []codec.File{
		{Path: "masp.toml", Data: pkgtest.Data(fileText(t, filepath.Join(imported.Path, "etc", "masp.toml")))},
		{Path: "masp/original.masp", Data: pkgtest.Data(other)},
	}
	lying := pkgtest.Parse(t, pkgtest.Marshal(t, contents))
	wantText(t, fmt.Sprint(describe.Package{Package: lying}.Verify(t.Context(), describe.VerifyOptions{})), "etc/masp/original.masp: it holds other code")
	result, err := builder.Export(t.Context(), lying, builder.ExportOptions{Output: t.TempDir()})
	testenv.Check(t, err)
	if got := decodedMASP(t, result.Path).Forest().Commitment(); got != contents.Forest.Commitment() {
		t.Error("export wrote the other code")
	}
}

// oneBlock returns a folder whose program is one block, for the release minimum if that is not "".
func oneBlock(minimum string, ops ...masttest.Op) sourceTree {
	g := &masttest.Graph{Version: mast.Version4}
	g.Root(g.Block(ops...))
	head := fmt.Sprintf("[bin]\nentrypoint = %q", g.Entry())
	if minimum != "" {
		head = fmt.Sprintf("miden-version = %q\n%s", minimum, head)
	}
	return sourceTree{"manifest.toml": strings.Replace(plainLibrary, "[lib]", head, 1), "lib/code.mast": string(g.Bytes())}
}

func TestWhatChoosesTheContainer(t *testing.T) {
	t.Setenv("MIDENUP_HOME", t.TempDir())
	for _, c := range []struct{ minimum, vm, want string }{
		{"", "", "6.0.0 guessed"},
		{"0.29.0", "", "6.0.0"},
		{"0.35.0", "", "7.0.0"},
		{"", "mainnet", "7.0.0"},
		{"0.29.0", "toolchain-0.18", "7.0.0"},
		{"", "0.29", "6.0.0"},
		{"0.35.0", "0.29", "the miden-version of demo/sample@1.0.0 is 0.35.0, and the VM is 0.29.0"},
		{"", "0.23", "the code is MAST 0.0.4"},
		{"", "0.99", "not known to this midenpkg"},
	} {
		pkg := pkgtest.Parse(t, builtBytes(t, oneBlock(c.minimum, masttest.Push(7)).write(t)))
		result, err := builder.Export(t.Context(), pkg, builder.ExportOptions{Output: t.TempDir(), VM: c.vm})
		if err != nil {
			wantText(t, err.Error(), c.want)
		} else if got := result.Format + map[bool]string{true: " guessed"}[result.Guessed]; got != c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestBuildRefusesAMidenVersionThatNoReaderSatisfies(t *testing.T) {
	for _, minimum := range []string{"0.999.0", "1.0.0-rc.0", "7.0.0"} {
		_, _, err := tryBuild(t, oneBlock(minimum, masttest.Push(7)).write(t))
		wantText(t, fmt.Sprint(err), "manifest.toml:4:", "miden-version is "+minimum+", but the code is MAST 0.0.4, for Miden VM "+mast.Version4.VMReleases())
	}
}

func TestAnOperationThatChangedStopsTheMove(t *testing.T) {
	const hornerBase = 0x59
	dir := oneBlock("0.29.0", masttest.Op{Code: hornerBase}).write(t)
	_, _, err := tryExport(t, dir, builder.ExportOptions{VM: "0.35"})
	wantText(t, diag.Text(err), "from 0.30, horner_eval_base needs", "--allow-changed-ops")
	_, warnings, err := tryExport(t, dir, builder.ExportOptions{VM: "0.35", AllowChangedOps: true})
	testenv.Check(t, err)
	wantText(t, warnings, "horner_eval_base")
	exportedFile(t, dir, builder.ExportOptions{VM: "0.29.4"})
}

func TestMovingAProgramRenewsTheRecordOfItsKernel(t *testing.T) {
	for _, c := range [][2]string{{"0.29", "0.35"}, {"0.35", "0.36"}} {
		file := fixturePath(t, "vm"+c[0]+"/syscall.masp")
		imported, _ := importedFolder(t, file, builder.ImportOptions{Debug: true})
		path, warnings, err := tryExport(t, imported.Path, builder.ExportOptions{VM: c[1]})
		testenv.Check(t, err)
		moved, was := decodedMASP(t, path), decodedMASP(t, file).Digest()
		testenv.Check(t, moved.CheckVM(c[1]))
		if moved.Digest() != was {
			wantText(t, warnings, "another identity", was.String(), moved.Digest().String())
		}
	}
}

func TestAHandWrittenProgramRecordsItsLibraryAsTheReleaseKnowsIt(t *testing.T) {
	for _, vm := range []string{"0.29", "0.35", "0.36", "1.0.0-rc.0"} {
		caller, library := decodedMASP(t, fixturePath(t, "vm"+vm+"/caller.masp")), decodedMASP(t, fixturePath(t, "vm"+vm+"/library.masp"))
		entry, _ := caller.Entry()
		dir := sourceTree{
			"manifest.toml": strings.Replace(plainLibrary, "[lib]", fmt.Sprintf("[bin]\nentrypoint = %q", entry), 1),
			"lib/code.mast": string(caller.Forest().Encode()),
		}.write(t)
		got := decodedMASP(t, exportedFile(t, dir, builder.ExportOptions{VM: vm, WithMASP: []*masp.Package{library}}))
		if !slices.Equal(got.Dependencies, caller.Dependencies) {
			t.Errorf("%s: got %v, and the assembler wrote %v", vm, got.Dependencies, caller.Dependencies)
		}
	}
}

func TestHashlessExportKeepsTheMidenDigest(t *testing.T) {
	file := fixturePath(t, "vm0.35/library-stripped.masp")
	imported, _ := importedFolder(t, file, builder.ImportOptions{})
	path := exportedFile(t, imported.Path, builder.ExportOptions{Hashless: true})
	if len(fileText(t, path)) >= len(fileText(t, file)) || decodedMASP(t, path).Digest() != imported.MidenDigest {
		t.Error("the file is no smaller, or has another digest")
	}
	imported, _ = importedFolder(t, fixturePath(t, "vm0.22/library.masp"), builder.ImportOptions{})
	_, _, err := tryExport(t, imported.Path, builder.ExportOptions{Hashless: true})
	wantText(t, fmt.Sprint(err), "has no hashless form")
}

func TestTheLoaderStoresWhatIsNotZero(t *testing.T) {
	tree := oneBlock("", masttest.Push(7))
	tree["rodata/0x100.bin"] = "\x05\x00\x00\x00\x00\x00\x00\x00" + strings.Repeat("\x00", 8) + "\x09\x00\x00\x00\x00\x00\x00\x00"
	pkg := pkgtest.Parse(t, builtBytes(t, tree.write(t)))
	result, err := builder.Export(t.Context(), pkg, builder.ExportOptions{Output: t.TempDir(), VM: "0.35", LoadRodata: true})
	testenv.Check(t, err)
	p := decodedMASP(t, result.Path)
	start := p.Forest().Node(*p.Exports[0].Node)
	if start.Kind != mast.Join || start.Digest != *result.ProgramHash || p.Forest().Node(start.Children[1]).Digest != pkg.Manifest().Start {
		t.Fatalf("the program starts at %v", start)
	}
	var pushed []uint64
	for _, op := range p.Forest().Node(start.Children[0]).Ops() {
		if op.Name == "push" {
			pushed = append(pushed, op.Value)
		}
	}
	if want := []uint64{5, 0x400, 9, 0x402}; !slices.Equal(pushed, want) {
		t.Errorf("the loader pushes %v, want %v", pushed, want)
	}
}

func TestTheLoaderIsRefusedWhereCodeCouldSeeZeros(t *testing.T) {
	for want, entry := range map[string]func(*masttest.Graph) int{
		"the program has a call":    func(g *masttest.Graph) int { return g.Node(mast.Call, g.Block(masttest.Push(1))) },
		"the program has a dyncall": func(g *masttest.Graph) int { return g.Node(mast.Dyncall) },
		"the program has a dynexec": func(g *masttest.Graph) int { return g.Node(mast.Dyn) },
		"is not at hand":            func(g *masttest.Graph) int { return g.Node(mast.Loop, g.External(masttest.Word(1))) },
		"only a program can load":   nil,
	} {
		tree := oneBlock("", masttest.Push(7))
		tree["manifest.toml"], tree["rodata/0x10.bin"] = plainLibrary, "12345678"
		if entry != nil {
			g := &masttest.Graph{Version: mast.Version4}
			g.Root(entry(g))
			tree["manifest.toml"], tree["lib/code.mast"] = strings.Replace(plainLibrary, "[lib]", fmt.Sprintf("[bin]\nentrypoint = %q", g.Entry()), 1), string(g.Bytes())
		}
		_, _, err := tryExport(t, tree.write(t), builder.ExportOptions{LoadRodata: true})
		wantText(t, fmt.Sprint(err), want)
	}
}

// The assembler records only the libraries that it was given, where the compiler records the whole closure.
func TestExportAddsNoRecordToAnImportedPackage(t *testing.T) {
	tiles := decodedMASP(t, projectFile(t, "tiles_tiles"))
	tiles.Dependencies = slices.DeleteFunc(tiles.Dependencies, func(d masp.Dependency) bool { return d.Name != "geometry" })
	results, _, err := buildAll(t, builder.Options{}, inputsOf(projectFile(t, "arith"), projectFile(t, "geometry"), savedMASP(t, tiles))...)
	testenv.Check(t, err)
	for _, opts := range []builder.ExportOptions{
		{With: []*codec.Package{openResult(t, results[0]), openResult(t, results[1])}},
		{WithMASP: []*masp.Package{decodedMASP(t, projectFile(t, "geometry"))}, VM: "0.36", Link: true},
	} {
		opts.Output, opts.Dependencies = t.TempDir(), placesFor(t, testenv.Must(registry.Open(t.TempDir(), registry.Options{})))
		exported, err := builder.Export(t.Context(), openResult(t, results[2]), opts)
		if err != nil || exported.MidenDigest != tiles.Digest() {
			t.Errorf("got %+v, %v, want the Miden digest %s", exported, err, tiles.Digest())
		}
	}
}

func TestOnlyTheAuthorsMinimumStopsAMoveToAnOlderRelease(t *testing.T) {
	imported, _ := importedFolder(t, fixturePath(t, "vm0.35/syscall.masp"), builder.ImportOptions{})
	path, warnings, err := tryExport(t, imported.Path, builder.ExportOptions{VM: "0.29"})
	testenv.Check(t, err)
	testenv.Check(t, decodedMASP(t, path).CheckVM("0.29"))
	wantText(t, warnings, "another identity", imported.MidenDigest.String())

	raised := strings.Replace(fileText(t, filepath.Join(imported.Path, "manifest.toml")), `"0.30.0"`, `"0.35.0"`, 1)
	pkgtest.WriteFiles(t, imported.Path, sourceTree{"manifest.toml": raised})
	_, _, err = tryExport(t, imported.Path, builder.ExportOptions{VM: "0.29"})
	wantText(t, fmt.Sprint(err), "the miden-version of syscall@0.1.0 is 0.35.0")
}

func TestExportWritesNothingThatTheChosenReleaseRefuses(t *testing.T) {
	p := decodedMASP(t, fixturePath(t, "vm0.25/library.masp"))
	p.Sections = append(p.Sections, masp.Section{ID: "two words", Data: []byte("x")})
	imported, _ := importedFolder(t, savedMASP(t, p), builder.ImportOptions{})
	_, _, err := tryExport(t, imported.Path, builder.ExportOptions{VM: "0.29"})
	wantText(t, fmt.Sprint(err), "would not load", `"two words"`)

	path, warnings, err := tryExport(t, imported.Path, builder.ExportOptions{VM: "0.24"})
	testenv.Check(t, err)
	wantText(t, warnings, decodedMASP(t, path).InterfaceDigest().String(), imported.MidenDigest.String())
}

func TestANameWithALineBreakStaysOnItsLine(t *testing.T) {
	p := decodedMASP(t, fixturePath(t, "vm0.25/caller.masp"))
	p.Name, p.Dependencies[0].Name = "a\nerror: forged", "b\nerror: forged"
	imported, _ := importedFolder(t, savedMASP(t, p), builder.ImportOptions{})
	_, _, lost := tryExport(t, imported.Path, builder.ExportOptions{VM: "0.35"})
	_, _, unfit := tryExport(t, oneBlock("0.35.0", masttest.Push(7)).write(t), builder.ExportOptions{WithMASP: []*masp.Package{p}})
	wantText(t, fmt.Sprint(lost), `b\nerror: forged`)
	wantText(t, fmt.Sprint(unfit), `a\nerror: forged`)
}

func TestInspectAndVerifyAgreeOnAHandWrittenPackage(t *testing.T) {
	for meta, want := range map[string]string{
		"[procedures.f]\nroot = %q\nsignature = 'fn(felt)'":             "0.24 to 0.36",
		"[procedures.f]\nroot = %q\nsignature = 'fn(felt, ...)'":        "0.30 to 0.36",
		"[procedures]\nf = %q\n[sections]\n'two words' = 'section.bin'": "0.24 and 0.25",
	} {
		g := &masttest.Graph{Version: mast.Version4}
		g.Root(g.Block(masttest.Push(7)))
		tree := sourceTree{"lib/code.mast": string(g.Bytes()), "etc/section.bin": "x", "etc/masp.toml": fmt.Sprintf(meta, g.Entry())}
		pkg := describe.Package{Package: pkgtest.Parse(t, builtBytes(t, tree.write(t)))}
		verified := release.Where(func(r *release.Row) bool { _, err := pkg.CheckVM(r.Latest()); return err == nil })
		if shown := pkg.Describe().Loads.Releases; shown != want || verified.String() != want {
			t.Errorf("inspect says %s and verify %s, want %s", shown, verified, want)
		}
	}
}

func TestAKernelThatMASP3CannotEmbedIsWarnedOf(t *testing.T) {
	imported, _ := importedFolder(t, fixturePath(t, "vm0.22/syscall.masp"), builder.ImportOptions{})
	_, warnings, err := tryExport(t, imported.Path, builder.ExportOptions{VM: "0.21"})
	wantText(t, fmt.Sprint(warnings, err), "the program makes syscalls")
}

func TestAnExecutableWithoutAnEntryIsRefused(t *testing.T) {
	p := decodedMASP(t, fixturePath(t, "vm0.35/library-stripped.masp"))
	p.Kind = masp.Executable
	_, _, err := buildAll(t, builder.Options{}, builder.Input{Path: savedMASP(t, p)})
	wantText(t, fmt.Sprint(err), "exports no entry")
}
