package profile

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

const tarFile = "arch/archive/profiles/tar_extract_safe_v1.archive.json"

var operations = []string{
	"std.archive.extract_os.safe_extract_to_fs_path_v1",
	"std.archive.tar.extract_tree_v1", "std.archive.tgz.extract_tree_v1", "std.archive.zip.extract_tree_v1",
	"std.archive.tar.list_v1", "std.archive.tgz.list_v1", "std.archive.zip.list_v1",
}

// copyOfShipped returns a project that holds the checkout's arch folder.
func copyOfShipped(t *testing.T) string {
	root := t.TempDir()
	if err := os.CopyFS(filepath.Join(root, "arch"), os.DirFS(testenv.Root(t, "examples", "archive-profiles", "arch"))); err != nil {
		t.Fatal(err)
	}
	return root
}

func edit(t *testing.T, root, name, from, to string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, name))
	if err != nil || !strings.Contains(string(text), from) {
		t.Fatalf("%s does not hold %q (%v)", name, from, err)
	}
	if err := os.WriteFile(filepath.Join(root, name), []byte(strings.Replace(string(text), from, to, 1)), 0o644); err != nil {
		t.Fatal(err)
	}
}

func check(t *testing.T, root string, writeLock bool) string {
	t.Helper()
	_, findings, err := Check(root, operations, writeLock)
	if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, f := range findings {
		lines = append(lines, f.Code+" "+filepath.Base(f.Path)+": "+f.Message)
	}
	return strings.Join(lines, "\n")
}

func TestShippedFilesAreTheBuiltInProfiles(t *testing.T) {
	p := readProject(testenv.Root(t, "examples", "archive-profiles"))
	if !reflect.DeepEqual(p.profiles, builtIn()) {
		t.Errorf("arch/archive differs from the built-in profiles: %v", p.findings)
	}
	for format, want := range map[string]string{
		"tar": "8b3294b6ce1ab54970817707d046471898ef1b14975ff87dfd7daad3d4e037e7",
		"tgz": "c5c9a649b10b7b610a6cd39938163f51a6da9094823371c2f69d468bf4a43176",
		"zip": "44c351707ef488a8e7628cf6a7f38664d8d6183bf0baf0c7641b6297842bef79",
	} {
		if got := p.digests["arch/archive/profiles/"+SafeID(format)+".archive.json"]; got != want {
			t.Errorf("digest of the %s profile = %s, want x07's %s", format, got, want)
		}
	}
	if got := check(t, testenv.Root(t, "examples", "archive-profiles"), false); got != "" {
		t.Error(got)
	}
}

func TestFindings(t *testing.T) {
	const invalid, inProfile, inIndex = "E_ARCH_ARCHIVE_SCHEMA_INVALID", " tar_extract_safe_v1.archive.json: ", " index.x07archive.json: "
	for _, c := range []struct{ file, from, to, want string }{
		{tarFile, "{\n", "\ufeff{\r\n\t", ""},
		{tarFile, `"mode"`, `"\u006dode"`, ""},
		{tarFile, "20000", "20001", "E_ARCH_CONTRACTS_LOCK_MISMATCH" + inProfile + "changed since arch/contracts.lock.json was written"},
		{tarFile, "20000", "-1", invalid + inProfile + `"max_entries" must be an integer of at least 0`},
		{tarFile, "20000", `"20000"`, invalid + inProfile + `"max_entries" must be an integer of at least 0`},
		{tarFile, "max_entries", "max_entires", invalid + inProfile + `unknown key "max_entires" in "limits"; did you mean "max_entries"?`},
		{tarFile, `"v": 1,`, ``, invalid + inProfile + `the profile lacks "v"`},
		{tarFile, `"v": 1,`, `"v": 1, "v": 1,`, invalid + inProfile + `duplicate key "v"`},
		{tarFile, "true", "1", invalid + inProfile + `"reject_non_utf8" must be true or false`},
		{tarFile, "0.1.0", "0.2.0", invalid + inProfile + `"schema_version" must be "x07.arch.archive.profile@0.1.0"`},
		{tarFile, "tar_extract_safe_v1", "mine", invalid + inProfile + `the index calls this profile "tar_extract_safe_v1", not "mine"`},
		{IndexPath, `"tar_v1"`, `"zip_v1"`, invalid + inProfile + `kind "tar_v1" is not among the index's kinds_allowed for "tar_extract_safe_v1"`},
		{IndexPath, "tar_extract_safe_v1", "other", invalid + inIndex + `the default profile "other" is not listed`},
		{IndexPath, `"id": "tgz`, `"id": "tar`, invalid + inIndex + `profile "tar_extract_safe_v1" is listed twice`},
		{IndexPath, "arch/archive/profiles", "../x", invalid + inIndex + `"profile_path" must be a path of at most 1024 characters from the project's root, without ".."`},
		{IndexPath, "arch/archive/profiles", "gone", "E_ARCH_ARCHIVE_PROFILE_MISSING" + inProfile + "the file does not exist"},
		{IndexPath, "tar.list_v1", "tar.list_v2", "E_ARCH_ARCHIVE_OP_UNKNOWN" + inIndex + `unknown operation "std.archive.tar.list_v2"`},
		{IndexPath, `"archive_extract_safe_v1"`, `"big"`, "E_ARCH_ARCHIVE_BUDGET_PROFILE_MISSING" + inIndex + `budget profile "big" does not exist`},
		{LockPath, "tgz_extract", "old_extract", "E_ARCH_CONTRACTS_LOCK_MISMATCH old_extract_safe_v1.archive.json: in arch/contracts.lock.json but not in the index\n" +
			"E_ARCH_CONTRACTS_LOCK_MISMATCH tgz_extract_safe_v1.archive.json: not in arch/contracts.lock.json"},
	} {
		root := copyOfShipped(t)
		edit(t, root, c.file, c.from, c.to)
		if got := check(t, root, false); got != c.want {
			t.Errorf("%q for %q:\n got %s\nwant %s", c.to, c.from, got, c.want)
		}
	}
}

func TestWriteLock(t *testing.T) {
	root := copyOfShipped(t)
	foreign := `"arch/rr/x.json": {` + "\n      " + `"jcs_sha256_hex": "` + strings.Repeat("0", 64) + `"`
	edit(t, root, LockPath, `"files": {`, `"files": {`+foreign+"},")
	edit(t, root, tarFile, "20000", "-5")
	if check(t, root, true) == "" {
		t.Error("a faulty profile was locked")
	}
	edit(t, root, tarFile, "-5", "5")
	if got := check(t, root, true) + check(t, root, false); got != "" {
		t.Error(got)
	}
	edit(t, root, LockPath, foreign, foreign) // another tool's pin is still there

	set, err := Load(root)
	if err != nil || set.For("tar").Limits[MaxEntries] != 5 || set.For("tar.zst").ID != "tgz_extract_safe_v1" {
		t.Errorf("the edited profile is not in force (%v)", err)
	}
}

func TestFindRootStopsAtTheRepository(t *testing.T) {
	root := copyOfShipped(t)
	inner := filepath.Join(root, "a", "b")
	for _, step := range []struct{ mkdir, want string }{
		{inner, inner},
		{filepath.Join(root, ".git"), root},
		{filepath.Join(root, "a", ".git"), inner},
	} {
		if err := os.MkdirAll(step.mkdir, 0o755); err != nil {
			t.Fatal(err)
		}
		if got := FindRoot(inner); got != step.want {
			t.Errorf("with %s: root = %s, want %s", step.mkdir, got, step.want)
		}
	}
}

func FuzzSchemas(f *testing.F) {
	for _, name := range []string{tarFile, IndexPath} {
		seed, err := os.ReadFile(testenv.Root(f, "examples", "archive-profiles", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		doc, err := strictjson.Parse(text, maxDepth)
		if err != nil {
			return
		}
		var r reader
		parseIndex(&reader{}, doc)
		if p := parseProfile(&r, doc); len(r.faults) == 0 && (!isID(p.ID) || p.Limits[MaxEntries] < 0) {
			t.Fatalf("accepted %+v", p)
		}
	})
}
