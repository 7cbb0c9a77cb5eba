//go:build oracle

package describe_test

import (
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/mast"
)

func TestDescriptionsAgreeWithTheMidenCrates(t *testing.T) {
	for vm, paths := range map[oracletest.VM][]string{
		oracletest.VM20: oracletest.RealFiles(t, "masp3-mast0-*"),
		oracletest.VM22: oracletest.RealFiles(t, "masp4-mast2-*"),
		oracletest.VM23: oracletest.RealFiles(t, "masp4-mast3-*"),
		oracletest.VM25: {oracletest.VM25.Fixture(t, "library.masp"), oracletest.VM25.Fixture(t, "syscall.masp")},
		oracletest.VM29: oracletest.VM29.CoreLibrary(t),
		oracletest.VM35: oracletest.VM35.CoreLibrary(t),
		oracletest.VM36: {oracletest.VM36.Fixture(t, "types.masp"), oracletest.VM36.Fixture(t, "syscall.masp")},

		oracletest.VM100: {oracletest.VM100.Fixture(t, "types.masp"), oracletest.VM100.Fixture(t, "syscall.masp")},
	} {
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				data, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				got, want := open(t, data).Describe(), vm.Describe(t, path)
				checkShape(t, got)
				if *got.Digest != want.Digest || got.Name != want.Name || got.Code.Nodes != want.Forest.Nodes {
					t.Errorf("%s %s with %d nodes; want %s %s with %d", got.Name, got.Digest, got.Code.Nodes, want.Name, want.Digest, want.Forest.Nodes)
				}
				digests := map[mast.Digest]bool{}
				for _, export := range got.Exports {
					if export.Digest != nil {
						digests[*export.Digest] = true
					}
				}
				wanted := map[mast.Digest]bool{}
				for _, export := range want.Exports {
					if export.Kind == "procedure" {
						wanted[export.Digest] = true
					}
				}
				if !maps.Equal(digests, wanted) {
					t.Errorf("exported procedures %v, want %v", digests, wanted)
				}
			})
		}
	}
}
