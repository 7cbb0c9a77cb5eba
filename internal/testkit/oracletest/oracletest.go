// Package oracletest lets tests ask the real Miden crates, through the program
// in tools/oracle, and finds the files written by other people's Miden builds.
// Only tests behind the build tag "oracle" use it; tools/oracle/test runs them.
//
// Start with a [VM] and its methods, and with [RealFile].
package oracletest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
)

// A VM is a Miden VM release, such as "0.23".
type VM string

// The releases that have an oracle.
const (
	VM20 VM = "0.20" // MAST 0.0.0, MASP 3
	VM22 VM = "0.22" // MAST 0.0.2, MASP 4
	VM23 VM = "0.23" // MAST 0.0.3, MASP 4
	VM25 VM = "0.25" // MAST 0.0.4, MASP 6
	VM29 VM = "0.29" // MAST 0.0.4, MASP 6
	VM35 VM = "0.35" // MAST 0.0.4, MASP 7, debug section 3; optimized
	VM36 VM = "0.36" // MAST 0.0.4, MASP 7, debug section 4

	VM100 VM = "1.0.0-rc.0" // MAST 0.0.5, MASP 8; optimized for forests
)

// All lists the releases, oldest first.
var All = []VM{VM20, VM22, VM23, VM25, VM29, VM35, VM36, VM100}

// Recent lists the releases whose oracle can strip a package and has a core library.
var Recent = []VM{VM29, VM35, VM36, VM100}

// Version returns the exact version of the release's crates, from their lock file.
func (vm VM) Version(tb testing.TB) string {
	tb.Helper()
	lock, err := os.ReadFile(testenv.Root(tb, "tools", "oracle", "vm"+string(vm), "Cargo.lock"))
	testenv.Check(tb, err)
	_, rest, found := strings.Cut(string(lock), "name = \"miden-core\"\nversion = \"")
	if !found {
		tb.Fatalf("the oracle of VM %s does not lock miden-core", vm)
	}
	version, _, _ := strings.Cut(rest, `"`)
	return version
}

// ForMAST returns a release that reads MAST version 0.0.patch.
func ForMAST(patch int) VM {
	return map[int]VM{0: VM20, 2: VM22, 3: VM23, 4: VM35, 5: VM100}[patch]
}

// ForFile returns the newest release whose crates load a file.
func ForFile(tb testing.TB, path string) VM {
	tb.Helper()
	for _, vm := range slices.Backward(All) {
		if vm.Loads(tb, path) == nil {
			return vm
		}
	}
	tb.Fatalf("no release loads %s", path)
	return ""
}

// Fixture returns the path of a committed file that this release assembled.
func (vm VM) Fixture(tb testing.TB, name string) string {
	tb.Helper()
	return testenv.Root(tb, "testdata", "vm"+string(vm), name)
}

// buildDir returns the folder that the scripts of tools/oracle build in.
func buildDir(tb testing.TB) string {
	tb.Helper()
	return cmp.Or(os.Getenv("MIDENPKG_ORACLE_DIR"), testenv.Root(tb, "tools", "oracle", "target"))
}

// Executable returns the path of the oracle, such as oracle-vm35 or oracle-vm100.
func (vm VM) Executable(tb testing.TB) string {
	tb.Helper()
	number, _, _ := strings.Cut(strings.TrimPrefix(string(vm), "0."), "-")
	return filepath.Join(buildDir(tb), "release", "oracle-vm"+strings.ReplaceAll(number, ".", ""))
}

// Try runs an oracle command and decodes its answer. The error is the oracle's refusal.
func (vm VM) Try(tb testing.TB, answer any, args ...string) error {
	tb.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(tb.Context(), vm.Executable(tb), args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if _, refused := errors.AsType[*exec.ExitError](err); refused {
		return errors.New(strings.TrimSpace(stderr.String()))
	}
	if err != nil {
		tb.Fatalf("%v\nbuild it with: tools/oracle/oracle %s", err, vm)
	}
	if err := json.Unmarshal(out, answer); err != nil {
		tb.Fatalf("oracle %s %s: %v", vm, args[0], err)
	}
	return nil
}

func ask[T any](tb testing.TB, vm VM, command string, args ...string) (answer T) {
	tb.Helper()
	if err := vm.Try(tb, &answer, append([]string{command}, args...)...); err != nil {
		tb.Fatalf("VM %s refuses to %s: %v", vm, command, err)
	}
	return answer
}

// Assemble runs the assemble command; tools/oracle/README.md lists its arguments.
func (vm VM) Assemble(tb testing.TB, args ...string) Package {
	tb.Helper()
	return ask[Package](tb, vm, "assemble", args...)
}

// Load reads and validates forest files.
func (vm VM) Load(tb testing.TB, paths ...string) []Forest {
	tb.Helper()
	return ask[[]Forest](tb, vm, "load", paths...)
}

// Describe reads a .masp file.
func (vm VM) Describe(tb testing.TB, path string) Package {
	tb.Helper()
	return ask[Package](tb, vm, "describe", path)
}

// Loads returns nil if the release loads a package, forest, .masb or .masl file, and otherwise its refusal.
func (vm VM) Loads(tb testing.TB, path string) error {
	tb.Helper()
	return vm.Try(tb, new(any), "check", path)
}

// Strip returns the path of a copy of a package, stripped by the crates. It needs a release of [Recent].
func (vm VM) Strip(tb testing.TB, path string) string {
	tb.Helper()
	stripped := filepath.Join(tb.TempDir(), filepath.Base(path))
	ask[Package](tb, vm, "strip", path, stripped)
	return stripped
}

// CoreLibrary returns the paths of miden-core.masp and, for VM 0.29, miden-precompiles.masp.
// It needs a release of [Recent].
func (vm VM) CoreLibrary(tb testing.TB) []string {
	tb.Helper()
	return ask[[]string](tb, vm, "core", tb.TempDir())
}

// ValidationTime returns the best of several in-process timings of reading and validating a forest or package.
func (vm VM) ValidationTime(tb testing.TB, path string, rounds int) time.Duration {
	tb.Helper()
	return ask[struct {
		Best time.Duration `json:"best_ns"`
	}](tb, vm, "time", path, "--rounds", strconv.Itoa(rounds)).Best
}

// A Program is something to run.
type Program struct {
	Files  []string    // packages and forests
	Entry  mast.Digest // zero to run the package that is first in Files
	Kernel string      // a kernel package, if the program needs one and embeds none
	Stack  []uint64    // the inputs, top first
	Core   Core        // what the host has of the core library; it needs a release of Recent
}

// A Core is a part of a release's core library.
type Core string

// The parts of the core library that a program can be given.
const (
	CoreAll      Core = "all"      // its code and its event handlers
	CoreHandlers Core = "handlers" // only the handlers, for when the code is among the files
)

// Args returns the oracle's command line for p, for use with [VM.Try].
func (p Program) Args() []string {
	args := append([]string{"run"}, p.Files...)
	if !p.Entry.IsZero() {
		args = append(args, "--entry", p.Entry.String())
	}
	if p.Kernel != "" {
		args = append(args, "--kernel", p.Kernel)
	}
	if p.Core != "" {
		args = append(args, "--core", string(p.Core))
	}
	var stack []string
	for _, value := range p.Stack {
		stack = append(stack, strconv.FormatUint(value, 10))
	}
	return append(args, "--stack", strings.Join(stack, ","))
}

// Run executes p and returns the final stack, top first.
func (vm VM) Run(tb testing.TB, p Program) [16]uint64 {
	tb.Helper()
	return ask[struct{ Stack [16]uint64 }](tb, vm, "run", p.Args()[1:]...).Stack
}
