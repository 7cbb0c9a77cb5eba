package mast_test

import (
	"os"
	"testing"

	"github.com/midenpkg/midenpkg/internal/masttest"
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
