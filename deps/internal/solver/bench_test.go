package solver

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

// Each shape makes a graph of about n names with 20 versions each.
var shapes = map[string]func(offers memorySource, n int) (root string){
	// Every package needs its two children and a random later one, under a cap that a tenth of them set.
	"tree": func(offers memorySource, n int) string {
		random := rand.New(rand.NewPCG(1, 0))
		for i := range n {
			far, limit := 2*i+3+random.IntN(n), []string{"", ",<1.15"}[random.IntN(10)/9]
			for minor := range 20 {
				edges := ""
				for _, to := range []int{2*i + 1, 2*i + 2, far} {
					if to < n {
						edges += fmt.Sprintf(" p%d:>=1.%d%s", to, minor/2, limit)
					}
				}
				offers.put("p%d@1.%d.0%s", i, minor, edges)
			}
		}
		return "app@1.0.0 p0:1"
	},
	// The newer half of every pair leads, two steps on, to a version of the hub that the root refuses.
	"dead-ends": func(offers memorySource, n int) string {
		root := "app@1.0.0 hub:1"
		offers.put("hub@1.0.0")
		offers.put("hub@2.0.0")
		for i := range n / 2 {
			root += fmt.Sprintf(" a%d:1", i)
			for minor := range 20 {
				offers.put("a%d@1.%d.0 b%d:>=1.%d", i, minor, i, minor)
				offers.put("b%d@1.%d.0 hub:%d", i, minor, 1+minor/10)
			}
		}
		return root
	},
	// Each package wants the next at its own minor version, and the last has only the oldest.
	"lockstep": func(offers memorySource, n int) string {
		for i := range n {
			for minor := range 20 {
				offers.put("p%d@1.%d.0 p%d:~1.%d", i, minor, i+1, minor)
			}
		}
		offers.put("p%d@1.0.0", n)
		return "app@1.0.0 p0:1"
	},
}

// BenchmarkGrowth reports how much longer ten times the graph takes.
func BenchmarkGrowth(b *testing.B) {
	for name, shape := range shapes {
		b.Run(name, func(b *testing.B) {
			var problems [2]Problem
			for i, n := range []int{1000, 10000} {
				offers := memorySource{}
				problems[i] = Problem{Root: parsePackage(shape(offers, n)), Source: offers}
			}
			var spent [2]time.Duration
			for b.Loop() {
				for i, problem := range problems {
					start := time.Now()
					if _, err := Solve(b.Context(), problem); err != nil {
						b.Fatal(err)
					}
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(spent[0].Seconds()*1000/float64(b.N), "ms/1000-names")
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "x-at-10x")
		})
	}
}
