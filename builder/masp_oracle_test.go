//go:build oracle

package builder_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// checkTheCratesSeeNoChange compares all that the crates report but the node counts and what debug data
// changes, which in the recent releases includes the bytes of an embedded kernel.
func checkTheCratesSeeNoChange(t *testing.T, file string) {
	t.Helper()
	vm := oracletest.ForFile(t, file)
	facts := func(path string) oracletest.Package {
		p := vm.Describe(t, path)
		p.Forest = oracletest.Forest{AdviceEntries: p.Forest.AdviceEntries}
		p.Commitments.Artifacts, p.Commitments.Package = mast.Digest{}, mast.Digest{}
		p.Sections = slices.DeleteFunc(p.Sections, func(s oracletest.Section) bool {
			return masp.Section{ID: s.ID}.IsDebug() || s.ID == "kernel" && slices.Contains(oracletest.Recent, vm)
		})
		return p
	}
	if got, want := facts(throughMpkg(t, file, false)), facts(file); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestTheCratesSeeTheSamePackageAfterImportAndExport(t *testing.T) {
	for _, file := range append(oracletest.RealFiles(t, "masp[34]-*"), maspFixtures(t)...) {
		t.Run(filepath.Base(filepath.Dir(file))+"/"+filepath.Base(file), func(t *testing.T) {
			checkTheCratesSeeNoChange(t, file)
			checkSurvives(t, file)
		})
	}
}

func TestTheCratesSeeTheSameDigestOfARandomForest(t *testing.T) {
	for seed := range uint64(5) {
		checkTheCratesSeeNoChange(t, savedMASP(t, randomMASP(t, seed, mast.Version4)))
	}
}

func TestProgramsRunAlikeAfterImportAndExport(t *testing.T) {
	for _, vm := range oracletest.All {
		for _, c := range []struct {
			files []string
			stack []uint64
			top   uint64
		}{
			{[]string{"program.masp"}, []uint64{5}, 121},
			{[]string{"caller.masp", "library.masp"}, []uint64{3, 4}, 32},
			{[]string{"syscall.masp", "kernel.masp"}, []uint64{3}, 11},
		} {
			t.Run(fmt.Sprint(vm, "/", c.files[0]), func(t *testing.T) {
				before, after := oracletest.Program{Stack: c.stack}, oracletest.Program{Stack: c.stack}
				for _, name := range c.files {
					before.Files = append(before.Files, vm.Fixture(t, name))
					after.Files = append(after.Files, throughMpkg(t, vm.Fixture(t, name), false))
				}
				if got, want := vm.Run(t, after), vm.Run(t, before); got != want || got[0] != c.top {
					t.Errorf("got %v, want %v with %d on top", got, want, c.top)
				}
			})
		}
	}
}

func TestExportedExamplesRun(t *testing.T) {
	export := func(name string, opts builder.ExportOptions) string {
		return exportedFile(t, copiedExample(t, name), opts)
	}
	apart := builder.ExportOptions{Drop: []builder.LossKind{builder.LossVendored}}
	for want, p := range map[uint64]oracletest.Program{
		55: {Files: []string{export("fibonacci", builder.ExportOptions{})}, Stack: []uint64{10}},
		36: {Files: []string{export("calculator", builder.ExportOptions{Link: true})}, Stack: []uint64{12, 18}},
		25: {Files: []string{export("calculator", apart), export("mathlib", builder.ExportOptions{})}, Stack: []uint64{15, 10}},
	} {
		if got := oracletest.VM35.Run(t, p); got[0] != want {
			t.Errorf("got %v, want %d on top", got, want)
		}
	}
}

func TestTheAssemblerLinksAgainstAHandWrittenLibrary(t *testing.T) {
	for _, vm := range oracletest.All {
		t.Run(string(vm), func(t *testing.T) {
			names := "[procedures]\n"
			for _, e := range vm.Describe(t, vm.Fixture(t, "library.masp")).Exports {
				if e.Path == "::library::square" {
					names += fmt.Sprintf("square = %q\n'::sample::inner::again' = %[1]q\n", e.Digest)
				}
			}
			tree := sourceTree{"lib/code.mast": fileText(t, vm.Fixture(t, "library.mast")), "etc/masp.toml": names}
			library, dir := exportedFile(t, tree.write(t), builder.ExportOptions{VM: vm.Version(t)}), t.TempDir()
			pkgtest.WriteFiles(t, dir, sourceTree{"main.masm": "begin exec.::sample::square exec.::sample::inner::again end"})
			program := filepath.Join(dir, "main.masp")
			vm.Assemble(t, "program", filepath.Join(dir, "main.masm"), "--name", "main", "--link", library, "--masp", program)
			if got := vm.Run(t, oracletest.Program{Files: []string{program, library}, Stack: []uint64{3}}); got[0] != 81 {
				t.Errorf("got %v", got)
			}
		})
	}
}
