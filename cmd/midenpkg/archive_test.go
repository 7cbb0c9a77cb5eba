package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/testscript"
)

// mkarchive FILE DIR archives a folder as a tar, a zip or, for any other extension, a tgz.
func scriptMakeArchive(ts *testscript.TestScript, _ bool, args []string) {
	var out bytes.Buffer
	switch dir := os.DirFS(ts.MkAbs(args[1])); filepath.Ext(args[0]) {
	case ".tar":
		w := tar.NewWriter(&out)
		ts.Check(errors.Join(w.AddFS(dir), w.Close()))
	case ".zip":
		w := zip.NewWriter(&out)
		ts.Check(errors.Join(w.AddFS(dir), w.Close()))
	default:
		packed := gzip.NewWriter(&out)
		w := tar.NewWriter(packed)
		ts.Check(errors.Join(w.AddFS(dir), w.Close(), packed.Close()))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), out.Bytes(), 0o644))
}
