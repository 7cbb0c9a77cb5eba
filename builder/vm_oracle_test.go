//go:build oracle

package builder_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
)

// loadedByTheVM unpacks data and has the VM of its version load every file in lib/.
func loadedByTheVM(t *testing.T, data []byte) []string {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(roundTrip(t, data), "lib", "*"))
	for i, forest := range oracletest.ForMAST(int(pkgtest.Parse(t, data).MASTVersion())).Load(t, files...) {
		if !slices.ContainsFunc(forest.Roots, func(root mast.Digest) bool { return root.String()+".mast" == filepath.Base(files[i]) }) {
			t.Errorf("the VM finds the roots %v in %s", forest.Roots, files[i])
		}
	}
	return files
}

func TestTheExampleRunsAlikeAfterPacking(t *testing.T) {
	dir := testenv.Root(t, "examples", "fibonacci")
	data := builtBytes(t, dir)
	program := oracletest.Program{
		Files: []string{filepath.Join(dir, "lib", "fibonacci.mast")}, Entry: pkgtest.Parse(t, data).Manifest().Start, Stack: []uint64{20},
	}
	before := oracletest.VM35.Run(t, program)
	program.Files = loadedByTheVM(t, data)
	if after := oracletest.VM35.Run(t, program); after != before || after[0] != 6765 {
		t.Errorf("before %v, after %v", before, after)
	}
}

func TestProgramsOfEveryVMRunAlikeAfterPacking(t *testing.T) {
	for _, vm := range oracletest.All {
		path := vm.Fixture(t, "program.masp")
		described := vm.Describe(t, path)
		entry := described.Digest
		if len(described.Exports) > 0 {
			entry = described.Exports[0].Digest
		}
		manifest := fmt.Sprintf("[package]\nname = 'p'\nversion = '1.0.0'\n[bin]\nentrypoint = '%s'", entry)
		files := loadedByTheVM(t, builtBytes(t, sourceTree{"manifest.toml": manifest, "lib/p.masp": fileText(t, path)}.write(t)))
		before := vm.Run(t, oracletest.Program{Files: []string{path}, Stack: []uint64{5}})
		if after := vm.Run(t, oracletest.Program{Files: files, Entry: entry, Stack: []uint64{5}}); after != before {
			t.Errorf("VM %s: before %v, after %v", vm, before, after)
		}
	}
}

func TestRealFilesBuildUnpackAndRebuild(t *testing.T) {
	refusals := map[string]string{
		"mast3-bridge-wrong-digests.mast": "digest does not match the code",
		"masp0-mast0-is-prime.masp":       "0.13",
		"masp1-mast0-basic-wallet.masp":   "0.17",
	}
	for _, path := range oracletest.RealFiles(t, "mas*") {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			data, _, err := tryBuild(t, sourceTree{"lib/" + name: fileText(t, path)}.write(t))
			switch want, refused := refusals[name]; {
			case refused && (err == nil || !strings.Contains(diag.Text(err), want)), !refused && err != nil:
				t.Errorf("got %v, want %q", err, want)
			case refused:
				t.Log(err)
			default:
				t.Log(len(loadedByTheVM(t, data)), "files loaded")
			}
		})
	}
}
