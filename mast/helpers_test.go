package mast_test

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

func decode(tb testing.TB, data []byte) *mast.Forest {
	tb.Helper()
	f, err := mast.Decode(data)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// merge decodes files and merges them.
func merge(tb testing.TB, files ...[]byte) *mast.Forest {
	tb.Helper()
	var forests []*mast.Forest
	for _, file := range files {
		forests = append(forests, decode(tb, file))
	}
	f, err := mast.Merge(forests...)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// split returns the encoded parts of f.
func split(f *mast.Forest) (files [][]byte) {
	for _, part := range f.Split(mast.Digest{}) {
		files = append(files, part.Encode())
	}
	return files
}

func readFile(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func eachVersion(t *testing.T, test func(*testing.T, mast.Version)) {
	for _, v := range masttest.Versions {
		t.Run(v.String(), func(t *testing.T) { test(t, v) })
	}
}

// fixtures lists the files in testdata that match pattern, such as "vm0.23/*.mast".
func fixtures(tb testing.TB, pattern string) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join("..", "testdata", pattern))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("no fixture matches %s", pattern)
	}
	return paths
}

// fromForest returns a file from the start of its first forest.
func fromForest(tb testing.TB, path string) []byte {
	tb.Helper()
	data := readFile(tb, path)
	start := bytes.Index(data, []byte("MAST"))
	if start < 0 {
		tb.Fatalf("%s holds no forest", path)
	}
	return data[start:]
}

// forestIn returns the bytes of the forest in a file of any kind.
func forestIn(tb testing.TB, path string) []byte {
	tb.Helper()
	data := fromForest(tb, path)
	_, size, err := mast.DecodePrefix(data)
	if err != nil {
		tb.Fatalf("%s: %v", path, err)
	}
	return data[:size]
}

func kindCounts(f *mast.Forest) map[string]int {
	counts := map[string]int{}
	for i := range f.NumNodes() {
		counts[f.Node(uint32(i)).Kind.String()]++
	}
	return counts
}

func rootDigests(f *mast.Forest) []mast.Digest {
	digests := []mast.Digest{}
	for _, root := range f.Roots() {
		digests = append(digests, root.Digest)
	}
	return digests
}

func allocatedBy(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func wantError(tb testing.TB, err error, want string) {
	tb.Helper()
	if err == nil || err.Error() != want {
		tb.Errorf("got  %v\nwant %s", err, want)
	}
}
