//go:build oracle

package masp_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

var mutantsPerFile = flag.Int("masp.mutants", 200, "how many damaged copies of each fixture to show the crates")

// The other way round does not hold: we also refuse bytes that the crates ignore, such as those after the end.
func TestADamagedPackageThatWeSayLoadsDoesLoad(t *testing.T) {
	for _, vm := range oracletest.Recent {
		for _, name := range []string{"types.masp", "syscall.masp", "types-stripped.masp", "library-stripped.masp", "syscall-stripped.masp"} {
			t.Run(string(vm)+"/"+name, func(t *testing.T) { checkMutants(t, vm, readFile(t, vm.Fixture(t, name))) })
		}
	}
}

func checkMutants(t *testing.T, vm oracletest.VM, original []byte) {
	path, version := filepath.Join(t.TempDir(), "damaged.masp"), vm.Version(t)
	random := rand.New(rand.NewPCG(1, uint64(len(original))))
	for range *mutantsPerFile {
		data, at := slices.Clone(original), random.IntN(len(original))
		data[at] = []byte{data[at] + 1, data[at] - 1, data[at] + 2, data[at] - 2, 0, byte(random.Uint32())}[random.IntN(6)]
		p, err := masp.Decode(data)
		if err != nil || p.CheckVM(version) != nil {
			continue
		}
		testenv.Check(t, os.WriteFile(path, data, 0o666))
		var described oracletest.Package
		if err := vm.Try(t, &described, "describe", path); err != nil {
			t.Errorf("with byte %d as %#02x, the crate says: %v", at, data[at], err)
		} else if p.Digest() != described.Digest {
			t.Errorf("with byte %d as %#02x, the digest is %s, and the crate's is %s", at, data[at], p.Digest(), described.Digest)
		}
	}
}
