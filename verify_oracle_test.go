//go:build oracle

package midenpkg_test

import (
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestVerifySaysYesExactlyWhenTheCrateLoadsTheFile(t *testing.T) {
	files, err := filepath.Glob(testenv.Root(t, "testdata", "vm*", "*.mas[tplb]"))
	if err != nil || len(files) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, vm := range oracletest.All {
		t.Run(string(vm), func(t *testing.T) {
			loaded, version := 0, vm.Version(t)
			for _, file := range files {
				_, ours := midenpkg.Verify(t.Context(), file, midenpkg.VerifyOptions{VM: version})
				theirs := vm.Loads(t, file)
				if (ours == nil) != (theirs == nil) {
					t.Errorf("%s:\nverify says %v\nthe crate says %v", file, ours, theirs)
				}
				if theirs == nil {
					loaded++
				}
			}
			t.Logf("VM %s loads %d of %d fixtures", version, loaded, len(files))
			if loaded == 0 || loaded == len(files) {
				t.Error("so only one of the two answers was tried")
			}
		})
	}
}
