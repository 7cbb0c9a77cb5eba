package ingest_test

import (
	"archive/zip"
	"bytes"
	"flag"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var wholeTree = flag.Bool("whole-tree", false, "compare with tar and unzip on all of the Go toolchain's src, not on a part")

func everyday() tree {
	long := strings.Repeat("long-folder-name", 9) + "/"
	return tree{
		"a.txt": "hello\n", "empty": "", "void/": "", "d/": "", "d/größe 大.txt": "wide", ".hidden": "h",
		long: "", long + strings.Repeat("n", 200): "deep", "d/big": string(noise(700_000)),
	}
}

func TestArchivesOfRealTools(t *testing.T) {
	files := everyday()
	dir := folderOf(t, files)
	for name, command := range map[string]string{
		"tar of dot":            "tar -cf - .",
		"GNU long names":        "tar --format=gnu -czf - .",
		"PAX":                   "tar --format=posix -cf - .",
		"PAX global header":     "tar --format=posix --pax-option=comment=hi -czf - .",
		"large blocking factor": "tar -b 2048 -cf - .",
		"bsdtar tgz":            "bsdtar -czf - .",
		"bsdtar zip":            "bsdtar --format zip -cf - .",
		"bsdtar zip64":          "bsdtar --format zip --options zip64 -cf - .",
		"zip data descriptors":  "zip -qr - .",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			words := strings.Fields(command)
			out, result := extracted(t, tool(t, dir, nil, words[0], words[1:]...), ingest.Options{})
			archivetest.WantTree(t, out, files)
			if len(result.Skipped) > 0 {
				t.Errorf("skipped %v", result.Skipped)
			}
		})
	}
	for name, option := range map[string]string{"zip64": "-fz", "stored": "-0", "comment": "-z", "forced descriptors": "-fd"} {
		t.Run("zip "+name, func(t *testing.T) {
			t.Parallel()
			out, _ := extracted(t, zipped(t, dir, option, "."), ingest.Options{})
			archivetest.WantTree(t, out, files)
		})
	}
}

// zipped runs Info-ZIP on a seekable file, where it writes other headers than on a pipe.
func zipped(t *testing.T, dir, option string, names ...string) []byte {
	path := filepath.Join(t.TempDir(), "x.zip")
	tool(t, dir, []byte("a comment\n"), "zip", append([]string{"-qr", option, path}, names...)...)
	data, err := os.ReadFile(path)
	testenv.Check(t, err)
	return data
}

func TestGitArchive(t *testing.T) {
	files := everyday()
	delete(files, "void/")
	dir := folderOf(t, files)
	tool(t, dir, nil, "git", "init", "-q")
	tool(t, dir, nil, "git", "add", ".")
	tool(t, dir, nil, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Add files")
	for _, format := range []string{"tar", "tgz", "zip"} {
		out, result := extracted(t, tool(t, dir, nil, "git", "archive", "--format="+format, "--prefix=p/", "HEAD"), ingest.Options{})
		archivetest.WantTree(t, filepath.Join(out, "p"), files)
		if result.Format != format || len(result.Skipped) > 0 || len(archivetest.Snapshot(t, out)) != len(files)+1 {
			t.Errorf("%s was read as %s, skipping %v", format, result.Format, result.Skipped)
		}
	}
}

func TestSparseFiles(t *testing.T) {
	const size = 8 << 20 // far over 200 times the tgz
	dir := folderOf(t, tree{"holes": "head"})
	f, err := os.OpenFile(filepath.Join(dir, "holes"), os.O_WRONLY, 0)
	testenv.Check(t, err)
	_, err = f.WriteAt([]byte("middle"), size/2)
	testenv.Check(t, err)
	testenv.Check(t, f.Truncate(size))
	testenv.Check(t, f.Close())
	want := archivetest.Snapshot(t, dir)
	for _, options := range []string{"--format=gnu", "--format=gnu -z", "--format=posix -z", "--format=posix --sparse-version=0.0", "--format=posix --sparse-version=0.1"} {
		archive := tool(t, dir, nil, "tar", append(strings.Fields(options), "-Scf", "-", "holes")...)
		if len(archive) > size/8 {
			t.Fatalf("tar %s did not store the file as sparse", options)
		}
		out, _ := extracted(t, archive, ingest.Options{})
		archivetest.WantTree(t, out, want)
	}

	testenv.Check(t, os.Truncate(filepath.Join(dir, "holes"), 1<<36))
	if issue := refused(t, tool(t, dir, nil, "tar", "-Sczf", "-", "holes"), ingest.Options{}); issue.Kind != ingest.KindOutputLimit {
		t.Errorf("a sparse bomb gave %v", issue)
	}
}

func TestLinksOfRealTools(t *testing.T) {
	dir := folderOf(t, tree{"a": "shared"})
	testenv.Check(t, os.Link(filepath.Join(dir, "a"), filepath.Join(dir, "b")))
	testenv.Check(t, os.Symlink("a", filepath.Join(dir, "s")))
	eachArchive(t, dir, []string{"tar -cf", "bsdtar -czf", "zip -qry"}, func(t *testing.T, archive []byte) {
		out, result := extracted(t, archive, ingest.Options{})
		writeFile(t, filepath.Join(out, "a"), []byte("changed"))
		archivetest.WantTree(t, out, tree{"a": "changed", "b": "shared"})
		if len(result.Skipped) != 1 || filepath.Base(result.Skipped[0].Path) != "s" || !strings.Contains(result.Skipped[0].Reason, "symlink") {
			t.Errorf("%s: skipped %v", result.Format, result.Skipped)
		}
		if issue := refused(t, archive, ingest.Options{DenyLinks: true}); issue.Code != 6 {
			t.Error(issue)
		}
	})
}

// eachArchive packs dir with each command, in a subtest that skips without that tool.
func eachArchive(t *testing.T, dir string, commands []string, check func(t *testing.T, archive []byte)) {
	for _, command := range commands {
		t.Run(command, func(t *testing.T) {
			words, path := strings.Fields(command), filepath.Join(t.TempDir(), "archive.bin")
			tool(t, dir, nil, words[0], append(words[1:], path, ".")...)
			check(t, testenv.Must(os.ReadFile(path)))
		})
	}
}

func TestZerosAreAnEmptyTarUnlessNamedOtherwise(t *testing.T) {
	dir := t.TempDir()
	empty := tool(t, dir, nil, "tar", "-cf", "-", "-T", os.DevNull)
	for name, isTar := range map[string]bool{"empty.tar": true, "empty": true, "download.zip": false, "download.tgz": false} {
		if _, err := ingest.List(t.Context(), ingest.File(writeFile(t, filepath.Join(dir, name), empty)), ingest.Options{}); (err == nil) != isTar {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestGzipForms(t *testing.T) {
	files := everyday()
	dir := folderOf(t, files)
	plain := tool(t, dir, nil, "tar", "-cf", "-", ".")
	gzip := func(data []byte) []byte { return tool(t, dir, data, "gzip", "-1") }
	for name, c := range map[string]struct {
		archive []byte
		want    tree
	}{
		"several members": {slices.Concat(gzip(plain[:100]), gzip(nil), gzip(plain[100:300_000]), gzip(plain[300_000:])), files},
		"zero padding":    {append(gzip(plain), make([]byte, 10240)...), files},
		"empty tgz":       {tool(t, dir, nil, "tar", "-czf", "-", "-T", os.DevNull), tree{}},
	} {
		t.Run(name, func(t *testing.T) {
			out, _ := extracted(t, c.archive, ingest.Options{})
			archivetest.WantTree(t, out, c.want)
		})
	}
}

// Java's tools deflate a folder's empty content. Go's writer will not, so the name gains its slash afterwards.
func TestDeflatedFolderEntry(t *testing.T) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_, err := w.Create("folder_")
	testenv.Check(t, err)
	testenv.Check(t, w.Close())
	out, _ := extracted(t, bytes.ReplaceAll(archive.Bytes(), []byte("folder_"), []byte("folder/")), ingest.Options{})
	archivetest.WantTree(t, out, tree{"folder/": ""})
}

func TestOldWindowsNames(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux can hold files of these names for zip to read")
	}
	for name, c := range map[string]struct {
		code uint32
		want tree
	}{
		"caf\x82.txt": {101, tree{"café.txt": ""}},
		`dir\a.txt`:   {104, tree{"dir/": "", "dir/a.txt": ""}},
		`folder\`:     {104, tree{"folder/": ""}},
	} {
		archive := zipped(t, folderOf(t, tree{name: ""}), "-X", ".")
		if issue := refused(t, archive, ingest.Options{}); issue.Code != c.code || !strings.Contains(issue.RewriteHint, "--compat") {
			t.Error(issue)
		}
		out, _ := extracted(t, archive, ingest.Options{Profile: "zip_extract_compat_v1"})
		archivetest.WantTree(t, out, c.want)
	}
	if issue := refused(t, archivetest.Zip(file(`..\x`, "")), ingest.Options{Profile: "zip_extract_compat_v1"}); issue.Code != 103 {
		t.Error(issue)
	}
}

func TestNamesThatDifferInCase(t *testing.T) {
	archive := archivetest.Tar(file("README", "1"), file("readme", "2"))
	if _, err := os.Stat(filepath.Join(folderOf(t, tree{"a": ""}), "A")); err != nil {
		out, _ := extracted(t, archive, ingest.Options{})
		archivetest.WantTree(t, out, tree{"README": "1", "readme": "2"})
	} else if issue := refused(t, archive, ingest.Options{}); issue.Code != 60011 || !strings.Contains(issue.RewriteHint, "case") {
		t.Error(issue)
	}
}

func modes(t *testing.T, dir string) map[string]fs.FileMode {
	found := map[string]fs.FileMode{}
	testenv.Check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			found[path] = info.Mode()
		}
		return err
	}))
	return found
}

func TestModes(t *testing.T) {
	dir := folderOf(t, tree{"setuid": "", "private": "", "readonly": "", "sticky/": ""})
	for name, mode := range map[string]fs.FileMode{"setuid": fs.ModeSetuid | fs.ModeSetgid | 0o700, "private": 0o600, "readonly": 0o400, "sticky": fs.ModeSticky | 0o500} {
		testenv.Check(t, os.Chmod(filepath.Join(dir, name), mode))
	}
	want := map[string]fs.FileMode{"setuid": 0o700, "private": 0o600, "readonly": 0o400, "sticky": fs.ModeDir | 0o700}
	eachArchive(t, dir, []string{"tar -cf", "zip -qrX"}, func(t *testing.T, archive []byte) {
		if out, result := extracted(t, archive, ingest.Options{}); !maps.Equal(modes(t, out), want) {
			t.Errorf("%s: %v", result.Format, modes(t, out))
		}
	})
}

func TestGoSourceExtractsAsWithTarAndUnzip(t *testing.T) {
	root, part := strings.TrimSpace(string(tool(t, "", nil, "go", "env", "GOROOT"))), "src/archive"
	if *wholeTree {
		part = "src"
	}
	// A toolchain in the module cache is read-only, which the peers would copy.
	dir := t.TempDir()
	testenv.Check(t, os.CopyFS(filepath.Join(dir, part), os.DirFS(filepath.Join(root, part))))
	for format, peer := range map[string]string{"tar": "tar --no-same-permissions -xf", "tgz": "tar --no-same-permissions -xzf", "zip": "unzip -q"} {
		t.Run(format, func(t *testing.T) {
			archive, theirs, ours := filepath.Join(t.TempDir(), "src."+format), t.TempDir(), t.TempDir()
			if format == "zip" {
				tool(t, dir, nil, "zip", "-qr", archive, "src")
			} else {
				tool(t, dir, nil, "tar", "-caf", archive, "src")
			}
			words := append(strings.Fields(peer), archive)
			tool(t, theirs, nil, words[0], words[1:]...)
			result, err := ingest.Extract(t.Context(), ingest.File(archive), ours, ingest.Options{})
			testenv.Check(t, err)
			archivetest.WantTree(t, ours, archivetest.Snapshot(t, theirs))
			if !maps.Equal(modes(t, ours), modes(t, theirs)) {
				t.Error("the modes differ")
			}
			t.Log(len(result.Entries), "files")
		})
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}
