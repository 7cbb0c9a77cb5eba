package mast_test

import (
	"fmt"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

const largeForest = 200_000 // nodes

// benchmarkGrowth reports the cost per node at one and ten times a size, and
// with the second, how many times the first it is.
func benchmarkGrowth(b *testing.B, prepare func(*masttest.Graph) (work func())) {
	var firstTime, firstMemory float64
	for _, nodes := range []int{largeForest / 10, largeForest} {
		b.Run(fmt.Sprint(nodes, "-nodes"), func(b *testing.B) {
			work := prepare(masttest.Random(1, mast.Version4, nodes))
			memory := float64(allocatedBy(work)) / float64(nodes)
			for b.Loop() {
				work()
			}
			time := float64(b.Elapsed().Nanoseconds()) / float64(b.N*nodes)
			b.ReportMetric(time, "ns/node")
			b.ReportMetric(memory, "B/node")
			if nodes < largeForest {
				firstTime, firstMemory = time, memory
			} else if firstTime > 0 {
				b.ReportMetric(time/firstTime, "x-time/node")
				b.ReportMetric(memory/firstMemory, "x-memory/node")
			}
		})
	}
}

func BenchmarkDecode(b *testing.B) {
	benchmarkGrowth(b, func(g *masttest.Graph) func() {
		data := g.Bytes()
		return func() { decode(b, data) }
	})
}

func BenchmarkDecodeHashless(b *testing.B) {
	benchmarkGrowth(b, func(g *masttest.Graph) func() {
		data := g.Hashless()
		return func() { decode(b, data) }
	})
}

func BenchmarkMerge(b *testing.B) {
	benchmarkGrowth(b, func(g *masttest.Graph) func() {
		f := decode(b, g.Bytes())
		return func() {
			if _, err := mast.Merge(f); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkSplit(b *testing.B) {
	benchmarkGrowth(b, func(g *masttest.Graph) func() {
		f := merge(b, g.Bytes())
		return func() { split(f) }
	})
}

func BenchmarkDecodeSmall(b *testing.B) {
	data := fixtureSet("vm0.23").forest(b, "program.mast")
	b.ReportAllocs()
	for b.Loop() {
		decode(b, data)
	}
}
