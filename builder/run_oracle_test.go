//go:build oracle

package builder_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

// A trial is a fixture program with the fixtures that it needs, and what it must do.
type trial struct {
	program string
	kernel  string // which the program embeds
	library string // which the VM is given beside it
	stack   []uint64
	top     uint64
}

var trials = []trial{
	{program: "program.masp", stack: []uint64{5}, top: 121},
	{program: "syscall.masp", kernel: "kernel.masp", stack: []uint64{3}, top: 11},
	{program: "caller.masp", library: "library.masp", stack: []uint64{3, 4}, top: 32},
}

// original runs the assembler's own files.
func (c trial) original(t *testing.T, vm oracletest.VM) [16]uint64 {
	t.Helper()
	p := oracletest.Program{Files: []string{vm.Fixture(t, c.program)}, Stack: c.stack}
	if c.library != "" {
		p.Files = append(p.Files, vm.Fixture(t, c.library))
	}
	stack := vm.Run(t, p)
	if stack[0] != c.top {
		t.Fatalf("the original gives %v, want %d on top", stack, c.top)
	}
	return stack
}

// exportedFor imports a file, debug data and all, and exports it for a release.
func exportedFor(t *testing.T, vm oracletest.VM, file string, opts builder.ExportOptions) string {
	t.Helper()
	imported, _ := importedFolder(t, file, builder.ImportOptions{Debug: true})
	opts.VM = vm.Version(t)
	return exportedFile(t, imported.Path, opts)
}

// handWritten returns a folder that has nothing of a program but its code.
func handWritten(t *testing.T, file string) sourceTree {
	t.Helper()
	p := decodedMASP(t, file)
	entry, _ := p.Entry()
	return sourceTree{
		"manifest.toml": strings.Replace(plainLibrary, "[lib]", fmt.Sprintf("[bin]\nentrypoint = %q", entry), 1),
		"lib/code.mast": string(p.Forest().Encode()),
	}
}

// sharingAForest lists the releases that read MAST 0.0.4, between which a package can move.
var sharingAForest = []oracletest.VM{oracletest.VM25, oracletest.VM29, oracletest.VM35, oracletest.VM36}

func TestProgramsRunOnEveryReleaseThatTheyAreExportedFor(t *testing.T) {
	for _, from := range append([]oracletest.VM{oracletest.VM100}, sharingAForest...) {
		targets := sharingAForest
		if !slices.Contains(targets, from) {
			targets = []oracletest.VM{from}
		}
		for _, to := range targets {
			for _, c := range trials {
				t.Run(fmt.Sprint(from, "_to_", to, "/", c.program), func(t *testing.T) {
					for _, hashless := range []bool{false, true} {
						p, opts := oracletest.Program{Stack: c.stack}, builder.ExportOptions{Hashless: hashless}
						var library string
						if c.library != "" {
							library = exportedFor(t, to, from.Fixture(t, c.library), opts)
							p.Files, opts.WithMASP = []string{library}, []*masp.Package{decodedMASP(t, library)}
						}
						program := exportedFor(t, to, from.Fixture(t, c.program), opts)
						p.Files = slices.Insert(p.Files, 0, program)
						if got, want := to.Run(t, p), c.original(t, from); got != want {
							t.Errorf("hashless = %t: got %v, want %v", hashless, got, want)
						}
						if library != "" {
							checkRecords(t, to, program, library)
						}
					}
				})
			}
		}
	}
}

// checkRecords demands that a program records just one package, by the digest that the crate gives it.
func checkRecords(t *testing.T, vm oracletest.VM, program, dependency string) {
	t.Helper()
	records, want := vm.Describe(t, program).Dependencies, vm.Describe(t, dependency)
	if len(records) != 1 || records[0].Name != want.Name || records[0].Digest != want.Digest {
		t.Errorf("the records are %+v, want %s %s", records, want.Name, want.Digest)
	}
}

func TestHandWrittenProgramsRunWithTheirKernelOrLibrary(t *testing.T) {
	for _, vm := range oracletest.All[1:] { // VM 0.20 has no kernel packages
		for _, c := range trials {
			t.Run(string(vm)+"/"+c.program, func(t *testing.T) {
				opts, needed := builder.ExportOptions{VM: vm.Version(t)}, c.kernel+c.library
				if needed != "" {
					opts.WithMASP = []*masp.Package{decodedMASP(t, vm.Fixture(t, needed))}
				}
				p := oracletest.Program{Files: []string{exportedFile(t, handWritten(t, vm.Fixture(t, c.program)).write(t), opts)}, Stack: c.stack}
				if c.library != "" {
					p.Files = append(p.Files, vm.Fixture(t, c.library))
				}
				if got, want := vm.Run(t, p), c.original(t, vm); got != want {
					t.Errorf("got %v, want %v", got, want)
				}
				if needed != "" {
					checkRecords(t, vm, p.Files[0], vm.Fixture(t, needed))
				}
			})
		}
	}
}

func TestAProgramRunsWithTheCoreLibrary(t *testing.T) {
	for _, vm := range oracletest.Recent {
		t.Run(string(vm), func(t *testing.T) {
			file, core := vm.Fixture(t, "divide.masp"), vm.CoreLibrary(t)[0]
			p := oracletest.Program{Files: []string{file}, Stack: []uint64{7, 0, 100, 0}, Core: oracletest.CoreAll}
			want := vm.Run(t, p)
			p.Core = oracletest.CoreHandlers
			if want[0] != 100/7 || vm.Try(t, new(any), p.Args()...) == nil {
				t.Fatalf("the original gives %v, or runs without the library's code", want)
			}

			// The library's code reaches the VM only through midenpkg.
			imported, _ := importedFolder(t, core, builder.ImportOptions{})
			library := exportedFile(t, imported.Path, builder.ExportOptions{VM: vm.Version(t)})
			opts := builder.ExportOptions{VM: vm.Version(t), WithMASP: []*masp.Package{decodedMASP(t, library)}}
			for _, program := range []string{exportedFor(t, vm, file, builder.ExportOptions{}), exportedFile(t, handWritten(t, file).write(t), opts)} {
				p.Files = []string{program, library}
				if got := vm.Run(t, p); got != want {
					t.Errorf("got %v, want %v", got, want)
				}
			}
		})
	}
}

func TestAProgramReadsItsOwnRodata(t *testing.T) {
	// Element 1024 is word 0x100. The last value needs all 64 bits of an element.
	table := []uint64{10, 0, 300, 1 << 63}
	var words, bytes []byte
	for _, value := range table {
		words = binary.LittleEndian.AppendUint64(words, value)
		bytes = binary.LittleEndian.AppendUint32(bytes, uint32(value))
	}
	segments := map[string]struct {
		entry string
		table []uint64
	}{
		"words": {fmt.Sprintf(`0x100 = { content = "0x%x", encoding = "words" }`, words), table},
		"bytes": {fmt.Sprintf(`4096 = { content = "0x%x", encoding = "bytes", unit = "byte" }`, bytes), []uint64{10, 0, 300, 0}},
	}
	for _, vm := range oracletest.All {
		for encoding, segment := range segments {
			t.Run(string(vm)+"/"+encoding, func(t *testing.T) {
				file := filepath.Join(t.TempDir(), "table.masp")
				vm.Assemble(t, "program", testenv.Root(t, "testdata", "masm", "table.masm"), "--name", "table", "--masp", file)
				imported, _ := importedFolder(t, file, builder.ImportOptions{})
				manifest := filepath.Join(imported.Path, "manifest.toml")
				section := "\n[rodata]\n" + segment.entry + "\n"
				testenv.Check(t, os.WriteFile(manifest, []byte(fileText(t, manifest)+section), 0o666))
				tree := handWritten(t, file)
				tree["manifest.toml"] += section

				if got := vm.Run(t, oracletest.Program{Files: []string{file}, Stack: []uint64{2}}); got != [16]uint64{} {
					t.Fatalf("without a loader the program reads %v", got)
				}
				for _, dir := range []string{imported.Path, tree.write(t)} {
					checkReadsTable(t, vm, exportedFile(t, dir, builder.ExportOptions{VM: vm.Version(t), LoadRodata: true}), segment.table)
				}
			})
		}
	}
}

// checkReadsTable has table.masm look up each element. A value below its input must stay as it is.
func checkReadsTable(t *testing.T, vm oracletest.VM, program string, table []uint64) {
	t.Helper()
	sum := table[0] + table[1] + table[2] + table[3]
	for i, value := range table {
		got := vm.Run(t, oracletest.Program{Files: []string{program}, Stack: []uint64{uint64(i), 0, 77}})
		if want := [16]uint64{value, sum, 77}; got != want {
			t.Errorf("element %d: got %v, want %v", i, got, want)
		}
	}
}
