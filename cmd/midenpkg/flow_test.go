package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/midenpkg/midenpkg/masp"
)

// compile DIR FILE leaves FILE in a project's output as `midenc --release` would. It
// takes what midenc made of the example projects, unless $MIDENC names the compiler.
func scriptCompile(ts *testscript.TestScript, _ bool, args []string) {
	dir := ts.MkAbs(args[0])
	output := filepath.Join(dir, "target", "miden", "release", args[1])
	want := ts.ReadFile(filepath.Join(ts.Getenv("ROOT"), "testdata", "projects", args[1]))
	if ts.Getenv("MIDENC") == "" {
		ts.Check(os.MkdirAll(filepath.Dir(output), 0o777))
		ts.Check(os.WriteFile(output, []byte(want), 0o666))
		return
	}
	ts.Check(ts.Exec("sh", "-c", `cd "$0" && exec "$MIDENC" --release`, dir))
	if !sameMidenDigest(ts, ts.ReadFile(output), want) {
		ts.Fatalf("midenc makes another %s than the fixture; run testdata/remake projects", args[1])
	}
}

// damage FILE MARK N changes the byte that is N after the start of the first MARK.
func scriptDamage(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	mark := strings.Index(text, args[1])
	distance, err := strconv.Atoi(args[2])
	if err != nil || mark < 0 {
		ts.Fatalf("%s has no byte %s after %q", args[0], args[2], args[1])
	}
	data := []byte(text)
	data[mark+distance] ^= 1
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o666))
}

// findblob FILE sets $BLOB to the file in which the script's OCI registry keeps those bytes.
func scriptFindBlob(ts *testscript.TestScript, _ bool, args []string) {
	sum := fmt.Sprintf("%x", sha256.Sum256([]byte(ts.ReadFile(args[0]))))
	ts.Setenv("BLOB", filepath.Join(ts.Getenv("STORAGE"), "docker", "registry", "v2", "blobs", "sha256", sum[:2], sum, "data"))
}

// samedigest A B demands that two .masp files have one Miden digest.
func scriptSameDigest(ts *testscript.TestScript, _ bool, args []string) {
	if !sameMidenDigest(ts, ts.ReadFile(args[0]), ts.ReadFile(args[1])) {
		ts.Fatalf("%s and %s have different Miden digests", args[0], args[1])
	}
}

func sameMidenDigest(ts *testscript.TestScript, a, b string) bool {
	first, err := masp.Decode([]byte(a))
	ts.Check(err)
	second, err := masp.Decode([]byte(b))
	ts.Check(err)
	return first.Digest() == second.Digest()
}

// scriptCondition knows [midenc], which holds only in the tests that have the real compiler.
func scriptCondition(name string) (bool, error) {
	if name != "midenc" {
		return false, fmt.Errorf("unknown condition %q", name)
	}
	return false, nil
}
