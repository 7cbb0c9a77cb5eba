//go:build oracle

package mast_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/mast"
)

func vmOf(v mast.Version) oracletest.VM { return oracletest.ForMAST(int(v)) }

// eachOracle runs a test for each release that has fixtures, and so an oracle.
func eachOracle(t *testing.T, test func(*testing.T, oracletest.VM, mast.Version)) {
	eachFixtureSet(t, func(t *testing.T, set fixtureSet) {
		test(t, oracletest.VM(strings.TrimPrefix(string(set), "vm")), set.version(t))
	})
}

func save(tb testing.TB, files ...[]byte) (paths []string) {
	tb.Helper()
	dir := tb.TempDir()
	for i, data := range files {
		paths = append(paths, filepath.Join(dir, fmt.Sprint(i)))
		if err := os.WriteFile(paths[i], data, 0o600); err != nil {
			tb.Fatal(err)
		}
	}
	return paths
}

// checkLoads has the VM load the merge of files and each part of it, and find
// in them what package mast finds.
func checkLoads(t *testing.T, vm oracletest.VM, files ...[]byte) {
	t.Helper()
	merged := merge(t, files...)
	written := append(split(merged), merged.Encode())
	for i, got := range vm.Load(t, save(t, written...)...) {
		f := decode(t, written[i])
		slices.SortFunc(got.Externals, mast.Digest.Compare)
		want := oracletest.Forest{
			Nodes: f.NumNodes(), NodeKinds: kindCounts(f), Roots: rootDigests(f), Externals: f.Externals(), AdviceEntries: f.NumAdvice(),
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("file %d of %d:\nthe VM finds %+v\n     we find %+v", i, len(written), got, want)
		}
	}
}

func TestVMLoadsFixtures(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, _ mast.Version) {
		var all [][]byte
		for _, path := range fixtures(t, "vm"+string(vm)+"/*") {
			all = append(all, forestIn(t, path))
			checkLoads(t, vm, all[len(all)-1])
		}
		checkLoads(t, vm, all...)
	})
}

func TestVMLoadsGeneratedForests(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		for seed := range uint64(25) {
			checkLoads(t, vm, masttest.Random(seed, v, 1+int(seed)*12).Scatter(seed, 3)...)
		}
		checkLoads(t, vm, masttest.Random(1, v, 5000).Bytes())
	})
}

// The smallest forests are the ones that strain upstream's allocation budgets.
func TestVMLoadsForestsWithLittleInThem(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		for _, build := range []func(g *masttest.Graph){
			func(*masttest.Graph) {},
			func(g *masttest.Graph) { g.Root(g.External(masttest.Word(1))) },
			func(g *masttest.Graph) { g.Root(g.Node(mast.Dyn)) },
			func(g *masttest.Graph) { g.Root(g.Block(masttest.Noop)) },
			func(g *masttest.Graph) { g.Root(g.Block(slices.Repeat([]masttest.Op{masttest.Add}, 5000)...)) },
			func(g *masttest.Graph) {
				for i := range uint64(100) {
					g.Advice = append(g.Advice, masttest.Advice{Key: masttest.Word(i)})
				}
			},
		} {
			g := &masttest.Graph{Version: v}
			build(g)
			checkLoads(t, vm, g.Bytes())
		}
	})
}

// checkRuns runs p on the files, on their merge and on the parts of that, and returns the one result.
func checkRuns(t *testing.T, vm oracletest.VM, p oracletest.Program, files ...[]byte) [16]uint64 {
	t.Helper()
	merged := merge(t, files...)
	var parts [][]byte
	for _, part := range merged.Split(p.Entry) {
		parts = append(parts, part.Encode())
	}
	run := func(files ...[]byte) [16]uint64 {
		p.Files = save(t, files...)
		return vm.Run(t, p)
	}
	want := run(files...)
	if whole, apart := run(merged.Encode()), run(parts...); whole != want || apart != want {
		t.Errorf("before %v\nmerged %v\n split %v", want, whole, apart)
	}
	return want
}

func TestVMRunsFixturesToTheSameStack(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, _ mast.Version) {
		for _, test := range []struct {
			names  []string
			kernel string
			stack  []uint64
			want   uint64
		}{
			{[]string{"program"}, "", []uint64{5}, 121},
			{[]string{"program"}, "", []uint64{4}, 102},
			{[]string{"caller", "library"}, "", []uint64{3, 4}, 32},
			{[]string{"syscall"}, vm.Fixture(t, "kernel.masp"), []uint64{3}, 11},
			{[]string{"syscall", "kernel"}, vm.Fixture(t, "kernel.masp"), []uint64{3}, 11},
		} {
			var files [][]byte
			for _, name := range test.names {
				files = append(files, forestIn(t, vm.Fixture(t, name+".masp")))
			}
			p := oracletest.Program{Entry: entryOf(t, vm, test.names[0]), Kernel: test.kernel, Stack: test.stack}
			if got := checkRuns(t, vm, p, files...); got[0] != test.want {
				t.Errorf("%v of %v gives %v", test.names, test.stack, got)
			}
		}
	})
}

func entryOf(t *testing.T, vm oracletest.VM, name string) mast.Digest {
	t.Helper()
	p := vm.Describe(t, vm.Fixture(t, name+".masp"))
	if len(p.Exports) == 0 { // the digest of a program of VM 0.20 is its entry
		return p.Digest
	}
	return p.Exports[0].Digest
}

// runnable returns procedures that stir the top two elements of the stack and
// use one another, directly and through external nodes. The last is the entry.
func runnable(seed uint64, v mast.Version) *masttest.Graph {
	r, g := rand.New(rand.NewPCG(seed, 0)), &masttest.Graph{Version: v}
	push, swap := masttest.Push, masttest.Op{Code: 0x08}
	block := func() int {
		var ops []masttest.Op
		for range 1 + r.IntN(12) {
			ops = append(ops, push(r.Uint64N(1<<60)), []masttest.Op{masttest.Add, masttest.Mul}[r.IntN(2)], swap, push(1), masttest.Assert(r.Uint64N(3)))
		}
		return g.Block(ops...)
	}
	var uses []int // each procedure and an external node for it
	use := func() int { return uses[r.IntN(len(uses))] }
	for top := block(); len(uses) < 24; {
		uses = append(uses, g.Root(top), g.External(g.Digest(top)))
		var step int
		switch r.IntN(3) {
		case 0:
			step = g.Node(mast.Call, use())
		case 1:
			step = g.Node(mast.Join, g.Block(push(r.Uint64N(2))), g.Node(mast.Split, use(), block()))
		default:
			step = g.Node(mast.Loop, g.Node(mast.Join, use(), g.Block(push(0))))
			if !masttest.Form(v).LoopsRunOnce { // a loop tests before its first pass too
				step = g.Node(mast.Join, g.Block(push(1)), step)
			}
		}
		top = g.Node(mast.Join, g.Node(mast.Join, step, block()), uses[len(uses)-1-r.IntN(2)])
	}
	return g
}

func TestVMRunsGeneratedProgramsToTheSameStack(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		for seed := range uint64(6) {
			g := runnable(seed, v)
			p := oracletest.Program{Entry: g.Digest(g.Roots[len(g.Roots)-1]), Stack: []uint64{3, 4}}
			if got := checkRuns(t, vm, p, g.Bytes()); got[0] < 1<<20 {
				t.Errorf("seed %d hardly changed the stack: %v", seed, got)
			}
		}
	})
}

func TestAdviceIsInTheAssemblersOrder(t *testing.T) {
	const entries, entrySize = 12, 32 + 1 + 8
	var source strings.Builder
	for i := range entries {
		fmt.Fprintf(&source, "adv_map K%d = [%d]\n", i, i)
	}
	source.WriteString("begin\n")
	for i := range entries {
		fmt.Fprintf(&source, "push.K%d dropw\n", i)
	}
	source.WriteString("end\n")
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		paths := save(t, []byte(source.String()), nil)
		vm.Assemble(t, "program", paths[0], "--name", "advice", "--forest", paths[1])
		upstream := readFile(t, paths[1])
		f := merge(t, upstream)
		ours := f.Encode()
		if masttest.Form(v).Decorators {
			ours = ours[:len(ours)-7] // the empty debug tables
		}
		if f.NumAdvice() != entries || !bytes.Contains(upstream, ours[len(ours)-entries*entrySize:]) {
			t.Errorf("the %d entries are in another order", f.NumAdvice())
		}
	})
}

func TestCommitmentIsThePackageDigestOfVM25(t *testing.T) {
	for _, path := range fixtures(t, "vm0.25/*.masp") {
		if got, want := decode(t, forestIn(t, path)).Commitment(), oracletest.VM25.Describe(t, path).Digest; got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
}

func TestVMFindsWhatALoaderStored(t *testing.T) {
	mload := masttest.Op{Code: 0x07}
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		for _, count := range []int{1, 2, 3, 4, 1000} {
			stores := squares(count)
			first, last := stores[0], stores[count-1]
			g := &masttest.Graph{Version: v}
			g.Root(g.Block(masttest.Push(uint64(first.Address)), mload, masttest.Add, masttest.Push(uint64(last.Address)), mload, masttest.Add))
			f, entry, err := decode(t, g.Bytes()).WithStores(0, stores)
			if err != nil {
				t.Fatal(err)
			}
			got := vm.Run(t, oracletest.Program{Files: save(t, f.Encode()), Entry: entry, Stack: []uint64{1, 7}})
			if want := [16]uint64{1 + first.Value + last.Value, 7}; got != want {
				t.Errorf("%d stores leave %v, want %v", count, got, want)
			}
		}
	})
}

// BenchmarkAgainstMidenCore takes turns with miden-core at reading one forest and
// recomputing every digest, and compares the best time of each.
func BenchmarkAgainstMidenCore(b *testing.B) {
	b.Run("Poseidon2", func(b *testing.B) { benchmarkAgainst(b, oracletest.VM35, mast.Version4) })
	b.Run("Eidos", func(b *testing.B) { benchmarkAgainst(b, oracletest.VM100, mast.Version5) })
}

func benchmarkAgainst(b *testing.B, vm oracletest.VM, v mast.Version) {
	const rounds = 3
	data := masttest.Random(1, v, largeForest).Bytes()
	path := save(b, data)[0]
	var ours, theirs []time.Duration
	for b.Loop() {
		theirs = append(theirs, vm.ValidationTime(b, path, rounds))
		for range rounds {
			start := time.Now()
			decode(b, data)
			ours = append(ours, time.Since(start))
		}
	}
	b.ReportMetric(float64(slices.Min(ours)), "ns/op")
	b.ReportMetric(float64(slices.Min(theirs)), "miden-core-ns/op")
	b.ReportMetric(float64(slices.Min(ours))/float64(slices.Min(theirs)), "x-miden-core")
}
