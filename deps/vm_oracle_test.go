//go:build oracle

package deps_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestTheVendoredCalculatorRunsOnTheVM(t *testing.T) {
	unpack := func(data []byte) (dir string, code []string) {
		dir = testenv.Must(builder.Unpack(t.Context(), pkgtest.Parse(t, data), builder.UnpackOptions{Dir: t.TempDir()}))
		return dir, testenv.Must(filepath.Glob(filepath.Join(dir, "lib", "*.mast")))
	}
	data := newWorld(t).buildCalculator()
	dir, own := unpack(data)
	_, library := unpack(testenv.Must(os.ReadFile(filepath.Join(dir, "etc", "vendor", "examples", "mathlib@0.1.0.mpkg"))))

	program := oracletest.Program{Files: own, Entry: pkgtest.Parse(t, data).Manifest().Start, Stack: []uint64{84, 36}}
	if oracletest.VM35.Try(t, new(any), program.Args()...) == nil {
		t.Error("the program runs without the library, so this test shows nothing")
	}
	program.Files = append(program.Files, library...)
	if stack := oracletest.VM35.Run(t, program); stack[0] != 12*12 {
		t.Errorf("the stack is %v, want 144 on top", stack)
	}
}
