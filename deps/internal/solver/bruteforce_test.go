package solver

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
)

var graphs = flag.Int("graphs", 1500, "how many random graphs to check against brute force")

// randomProblem has up to six names of up to four versions, with pins, gaps and cycles.
func randomProblem(seed uint64) (*Package, memorySource) {
	random := rand.New(rand.NewPCG(seed, 0))
	names, versions := 2+random.IntN(5), []string{"1.0.0", "1.1.0", "1.2.0-rc.1", "2.0.0"}
	requirements := []string{"*", "*", "*", "1", "1", "2", ">=1.1", "<2", "=1.0.0", "~1.1", "1.2.0-rc.1"}
	edges := func(from int) (text string) {
		for to := range names {
			switch odds := random.IntN(100); {
			case to <= from && odds > 5, odds > 45:
			case random.IntN(8) == 0:
				text += fmt.Sprintf(" p%d@%s", to, versions[random.IntN(len(versions))])
			default:
				text += fmt.Sprintf(" p%d:%s", to, requirements[random.IntN(len(requirements))])
			}
		}
		return text
	}
	offers := memorySource{}
	for i := range names {
		for _, version := range versions {
			if random.IntN(10) > 0 {
				offers.put("p%d@%s%s", i, version, edges(i))
			}
		}
	}
	return parsePackage("app@1.0.0" + edges(-1)), offers
}

// A choice gives names their shared version.
type choice map[string]*Package

// valid walks the graph that c gives, noting the shared versions it uses.
func (c choice) valid(p *Package, offers memorySource, path []*Package, used choice) bool {
	if slices.Contains(path, p) {
		return false
	}
	for _, d := range p.Dependencies {
		next := c[d.Name]
		if d.Digest != nil {
			next, _ = offers.Pinned(d)
		} else {
			used[d.Name] = next
		}
		requirement, _ := semreq.Parse(d.Requirement)
		if next == nil || !requirement.Admits(next.Version) || !c.valid(next, offers, append(path, p), used) {
			return false
		}
	}
	return true
}

func allSolutions(root *Package, offers memorySource, names []string, c choice) (solutions []choice) {
	if len(names) == 0 {
		if used := (choice{}); c.valid(root, offers, nil, used) {
			return []choice{used}
		}
		return nil
	}
	for _, c[names[0]] = range offers[names[0]] {
		solutions = append(solutions, allSolutions(root, offers, names[1:], c)...)
	}
	return solutions
}

func TestAgainstBruteForce(t *testing.T) {
	solvable := 0
	for seed := range uint64(*graphs) {
		root, offers := randomProblem(seed)
		solutions := allSolutions(root, offers, slices.Collect(maps.Keys(offers)), choice{})
		node, err := Solve(t.Context(), Problem{Root: root, Source: []Source{offers, &lazySource{memorySource: offers}}[seed%2]})
		if len(solutions) == 0 {
			if conflict, ok := errors.AsType[*Conflict](err); !ok || len(conflict.Through) == 0 {
				t.Fatalf("seed %d has no solution, but got %v", seed, err)
			}
			continue
		}
		solvable++
		if err != nil {
			t.Fatalf("seed %d has a solution, but got %v", seed, err)
		}
		got := choice{}
		for _, n := range allNodes(node) {
			if n.Shared {
				got[n.Name] = offers.original(n.Package)
			}
		}
		if !slices.ContainsFunc(solutions, func(c choice) bool { return maps.Equal(c, got) }) {
			t.Fatalf("seed %d: the answer is no solution", seed)
		}
		for _, other := range solutions {
			if !maps.Equal(other, got) && !got.newerSomewhere(other) {
				t.Fatalf("seed %d: another solution is nowhere older", seed)
			}
		}
	}
	if solvable < *graphs/4 || solvable > *graphs*9/10 {
		t.Errorf("%d of %d graphs are solvable, which tests one side too little", solvable, *graphs)
	}
	t.Logf("%d of %d graphs are solvable", solvable, *graphs)
}

func (c choice) newerSomewhere(other choice) bool {
	for name, p := range c {
		if other[name] != nil && p.Version.GreaterThan(other[name].Version) {
			return true
		}
	}
	return false
}
