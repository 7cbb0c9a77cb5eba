//go:build oracle

package builder_test

import (
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
)

// checkKeepsIdentity compares the commitments with the crate's, and takes the file
// through import, build, unpack, build and export, with its debug data and without.
func checkKeepsIdentity(t *testing.T, vm oracletest.VM, file string) {
	t.Helper()
	want, p := vm.Describe(t, file), decodedMASP(t, file)
	got := oracletest.Commitments{Interface: p.InterfaceDigest(), Forest: p.Forest().Commitment()}
	if all := p.Commitments(); all != nil {
		got = oracletest.Commitments(*all)
	}
	if got != want.Commitments || p.Digest() != want.Digest {
		t.Errorf("the commitments are %+v\nand the crate's are %+v", got, want.Commitments)
	}

	for debug, same := range map[bool]string{false: vm.Strip(t, file), true: file} {
		imported, _ := importedFolder(t, file, builder.ImportOptions{Debug: debug})
		exported := exportedFile(t, roundTrip(t, builtBytes(t, imported.Path)), builder.ExportOptions{})
		if fileText(t, exported) != fileText(t, same) {
			t.Errorf("with debug = %t, the export differs from the crate's own file", debug)
		}
		if debug {
			continue // the crate has just read these very bytes
		}
		if after := vm.Describe(t, exported); after.Digest != want.Digest || after.Unusable != want.Unusable {
			t.Errorf("the crate finds %s in the export, and %s in the original; %s", after.Digest, want.Digest, after.Unusable)
		}
	}
}

func eachFile(t *testing.T, vm oracletest.VM, files []string) {
	t.Helper()
	for _, file := range files {
		t.Run(string(vm)+"/"+filepath.Base(file), func(t *testing.T) { checkKeepsIdentity(t, vm, file) })
	}
}

func TestFixturesKeepTheirIdentity(t *testing.T) {
	for _, vm := range oracletest.Recent {
		files, _ := filepath.Glob(vm.Fixture(t, "*.masp"))
		eachFile(t, vm, files)
	}
}

func TestCoreLibrariesKeepTheirIdentity(t *testing.T) {
	for _, vm := range oracletest.Recent {
		eachFile(t, vm, vm.CoreLibrary(t))
	}
}

func TestTheToolchainsPackagesKeepTheirIdentity(t *testing.T) {
	for _, vm := range []oracletest.VM{oracletest.VM35, oracletest.VM36} {
		eachFile(t, vm, vm.BuiltPackages(t))
	}
}
