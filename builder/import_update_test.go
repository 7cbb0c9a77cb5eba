package builder_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/signing"
)

// nextGeometry is a later release of geometry: other code and exports, and a newer arith.
func nextGeometry(tb testing.TB) string {
	p := decodedMASP(tb, fixturePath(tb, "vm0.35/library-stripped.masp"))
	p.Name, p.Version, p.Description = "geometry", "1.1.0", new("Measures of more")
	p.Dependencies = []masp.Dependency{{Name: "arith", Version: "1.0.1", Digest: masttest.Word(1)}, {Name: "extra", Version: "2.0.0", Digest: masttest.Word(2)}}
	return savedMASP(tb, p)
}

func update(tb testing.TB, file, dir string) (warnings string, err error) {
	_, err = builder.Import(tb.Context(), file, builder.ImportOptions{Dir: dir, Update: true, Warn: func(w string) { warnings += w + "\n" }})
	return warnings, err
}

func TestAnUpdateOfAnUntouchedFolderIsANewImport(t *testing.T) {
	next := nextGeometry(t)
	folder, _ := importedFolder(t, projectFile(t, "geometry"), builder.ImportOptions{})
	fresh, _ := importedFolder(t, next, builder.ImportOptions{})
	warnings, err := update(t, next, folder.Path)
	if err != nil || warnings != "" {
		t.Fatal(err, warnings)
	}
	for _, name := range []string{"component.wit", "lib/code.mast", "etc/masp.toml", "etc/masp/original.masp"} {
		if fileText(t, filepath.Join(folder.Path, name)) != fileText(t, filepath.Join(fresh.Path, name)) {
			t.Errorf("%s differs", name)
		}
	}
	text := fileText(t, filepath.Join(folder.Path, "manifest.toml"))
	wantText(t, text, `version = "1.1.0"`, "[dependencies]\narith = \"=1.0.1\"\nextra = \"=2.0.0\"\n")
	if strings.Contains(text, "miden-core") {
		t.Error("a dependency that is no longer recorded stays")
	}
}

func TestAnUpdateKeepsTheAuthorsEdits(t *testing.T) {
	folder, _ := importedFolder(t, projectFile(t, "geometry"), builder.ImportOptions{})
	key := testenv.Must(signing.GenerateKey()).Public().String()
	head := "# Ours.\r\n[package]\r\nname = 'acme/shapes'\r\nversion = '5.0.0'\r\nmiden-version = '0.35.0'\r\n[lib]\r\n[dependencies]\r\n"
	edits := sourceTree{
		"manifest.toml": head + "'acme/arith' = { version = '1', key = '" + key + "' }\r\n",
		"manifest.lock": "the lock", "etc/NOTES": "notes", "component.wit": "package acme:shapes; world ours {}",
	}
	pkgtest.WriteFiles(t, folder.Path, edits)
	next := nextGeometry(t)
	warnings, err := update(t, next, folder.Path)
	testenv.Check(t, err)
	wantText(t, warnings, "component.wit.new describes the new code")
	edits["manifest.toml"] += "extra = \"=2.0.0\"\r\n"
	for name, want := range edits {
		if got := fileText(t, filepath.Join(folder.Path, name)); got != want {
			t.Errorf("%s became %q", name, got)
		}
	}
	wantText(t, fileText(t, filepath.Join(folder.Path, "etc", "masp.toml")), decodedMASP(t, next).Digest().String())

	_, err = update(t, projectFile(t, "arith"), folder.Path)
	wantText(t, fmt.Sprint(err), `holds the package "geometry"`)
}

func TestAnUpdateOfAnUnpackedProgram(t *testing.T) {
	folder, _ := importedFolder(t, fixturePath(t, "vm0.35/program.masp"), builder.ImportOptions{Debug: true})
	dir := roundTrip(t, builtBytes(t, folder.Path))
	next := fixturePath(t, "vm1.0.0-rc.0/program.masp")
	_, err := update(t, next, dir)
	testenv.Check(t, err)
	if fileText(t, exportedFile(t, dir, builder.ExportOptions{})) != fileText(t, next) {
		t.Error("the export is not the new file")
	}
}

func TestAnotherNameAndVersionKeepTheMidenDigest(t *testing.T) {
	folder, _ := importedFolder(t, projectFile(t, "arith"), builder.ImportOptions{Name: "acme/sums", Version: "3.0.0"})
	if got := decodedMASP(t, exportedFile(t, folder.Path, builder.ExportOptions{})).Digest(); got != folder.MidenDigest || folder.Name != "acme/sums" || folder.Version != "3.0.0" {
		t.Errorf("%+v exports as %s", folder, got)
	}
	p := decodedMASP(t, fixturePath(t, "vm0.35/table-stripped.masp"))
	p.Version, p.Sections = "0.0.0", []masp.Section{{ID: "wit", Data: []byte("package a:b@0.1.0; world w {}")}}
	_, warnings := importedFolder(t, savedMASP(t, p), builder.ImportOptions{})
	wantText(t, warnings, "its version is 0.0.0, though its WIT says 0.1.0; --version")
}

func TestAnUpdateKeepsTheNamespaceAndSaysWhatChanged(t *testing.T) {
	next := nextGeometry(t)
	folder, _ := importedFolder(t, projectFile(t, "geometry"), builder.ImportOptions{Namespace: "acme", Version: "3.0.0"})
	fresh, _ := importedFolder(t, next, builder.ImportOptions{Namespace: "acme", Version: "3.0.0"})
	var warnings string
	result, err := builder.Import(t.Context(), next, builder.ImportOptions{Dir: folder.Path, Update: true, Warn: func(w string) { warnings += w }})
	testenv.Check(t, err)
	for _, name := range []string{"component.wit", "manifest.toml"} {
		if got := fileText(t, filepath.Join(folder.Path, name)); got != fileText(t, filepath.Join(fresh.Path, name)) {
			t.Errorf("%s is not that of a new import:\n%s", name, got)
		}
	}
	wantText(t, warnings, "acme/geometry has another Miden digest and is still version 3.0.0")
	if *result.PreviousMidenDigest != folder.MidenDigest || result.MidenDigest != fresh.MidenDigest {
		t.Errorf("got %+v", result)
	}

	// Going back lowers a requirement that is as import wrote it.
	_, err = update(t, projectFile(t, "geometry"), folder.Path)
	testenv.Check(t, err)
	wantText(t, fileText(t, filepath.Join(folder.Path, "manifest.toml")), `"acme/arith" = "=1.0.0"`)

	warnings, err = update(t, next, filepath.Join(t.TempDir(), "misspelt"))
	wantText(t, fmt.Sprint(warnings, err), "misspelt to update, so it is imported anew")
}

func TestFoldersThatAreUpdatedTogetherStillBuild(t *testing.T) {
	files, dir := []string{projectFile(t, "geometry"), projectFile(t, "arith")}, t.TempDir()
	for _, opts := range []builder.ImportOptions{{}, {Update: true, Version: "2.0.0"}, {Update: true, Namespace: "acme"}, {Update: true}} {
		opts.Dir = dir
		results, err := builder.ImportAll(t.Context(), files, opts)
		testenv.Check(t, err)
		if _, warnings, err := tryBuild(t, results[1].Path); err != nil {
			t.Fatalf("after %+v: %v, %s", opts, err, warnings)
		}
	}
	wantText(t, fileText(t, filepath.Join(dir, "geometry", "manifest.toml")), `"acme/arith" = { version = "=2.0.0", path = "../arith" }`)
}

func TestProgramsWithOneShortNameGetAFolderEach(t *testing.T) {
	var files []string
	for _, name := range []string{"a:main", "b:main", "c:other"} {
		p := decodedMASP(t, fixturePath(t, "vm0.35/program-stripped.masp"))
		p.Name = name
		files = append(files, savedMASP(t, p))
	}
	results, err := builder.ImportAll(t.Context(), files, builder.ImportOptions{Dir: t.TempDir()})
	testenv.Check(t, err)
	for i, want := range []string{"a-main", "b-main", "other"} {
		if filepath.Base(results[i].Path) != want {
			t.Errorf("got %s, want %s", results[i].Path, want)
		}
	}
}

func TestAnUpdateUsesTheWITPackagesThatWereCopiedBefore(t *testing.T) {
	withWIT := func(function string) (file, text string) {
		p := decodedMASP(t, fixturePath(t, "vm0.35/library-stripped.masp"))
		text = "package a:b@1.0.0; interface i { use miden:base/core-types@1.0.0.{felt}; " + function + ": func(x: felt); } world w { export i; }"
		p.Sections = []masp.Section{{ID: "wit", Data: []byte(text)}}
		return savedMASP(t, p), text
	}
	witDeps := t.TempDir()
	pkgtest.WriteFiles(t, witDeps, sourceTree{"base.wit": "package miden:base@1.0.0; interface core-types { record felt { inner: f32 } }"})
	first, _ := withWIT("one")
	folder, _ := importedFolder(t, first, builder.ImportOptions{WITDeps: witDeps})
	second, want := withWIT("two")
	_, err := update(t, second, folder.Path)
	testenv.Check(t, err)
	if got := fileText(t, filepath.Join(folder.Path, "component.wit")); got != want {
		t.Errorf("component.wit is not the new file's own:\n%s", got)
	}
	builtBytes(t, folder.Path)
}
