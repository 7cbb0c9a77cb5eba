//go:build unix

package ingest_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestAFileWithNoPermissionsIsNotOpenedToAll(t *testing.T) {
	var asTar, asZip bytes.Buffer
	tarWriter, zipWriter := tar.NewWriter(&asTar), zip.NewWriter(&asZip)
	testenv.Check(t, tarWriter.WriteHeader(&tar.Header{Name: "shadow"}))
	header := &zip.FileHeader{Name: "shadow"}
	header.SetMode(0)
	testenv.Must(zipWriter.CreateHeader(header))
	testenv.Check(t, tarWriter.Close())
	testenv.Check(t, zipWriter.Close())

	for _, archive := range [][]byte{asTar.Bytes(), asZip.Bytes()} {
		dir, result := extracted(t, archive, ingest.Options{})
		if mode := testenv.Must(os.Stat(filepath.Join(dir, "shadow"))).Mode(); mode != 0o400 {
			t.Errorf("%s: the mode is %v", result.Format, mode)
		}
	}
}
