package solver

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/manifest"
)

// A memorySource is a Source in memory.
type memorySource map[string][]*Package

func (s memorySource) Versions(name string) ([]*Package, error) { return s[name], nil }

func (s memorySource) Pinned(pin manifest.Dependency) (*Package, error) {
	if i := slices.IndexFunc(s[pin.Name], func(p *Package) bool { return p.Digest == *pin.Digest }); i >= 0 {
		return s[pin.Name][i], nil
	}
	return nil, nil
}

func (memorySource) Describe([]*Package) error          { return nil }
func (memorySource) Expect([]manifest.Dependency) error { return nil }

// A lazySource tells of a version only when asked, as a registry does.
type lazySource struct {
	memorySource
	described int
}

func (s *lazySource) Versions(name string) (offers []*Package, err error) {
	for _, p := range s.memorySource[name] {
		offers = append(offers, &Package{Name: name, Version: p.Version, Pending: true})
	}
	return offers, nil
}

func (s *lazySource) Describe(packages []*Package) error {
	for _, p := range packages {
		if p.Pending {
			s.described++
			*p = *s.original(p)
		}
	}
	return nil
}

func (s memorySource) original(p *Package) *Package {
	return s[p.Name][slices.IndexFunc(s[p.Name], func(q *Package) bool { return q.Version == p.Version })]
}

// put adds "a@1.0.0 b:^1 c@2.0.0": a package, then requirements and pins. Add old versions first.
func (s memorySource) put(format string, args ...any) {
	p := parsePackage(fmt.Sprintf(format, args...))
	s[p.Name] = slices.Insert(s[p.Name], 0, p)
}

func parsePackage(line string) *Package {
	fields := strings.Fields(line)
	name, version, _ := strings.Cut(fields[0], "@")
	p := &Package{Name: name, Version: semver.MustParse(version), Digest: sha256.Sum256([]byte(fields[0]))}
	for _, field := range fields[1:] {
		var d manifest.Dependency
		var pinned bool
		if d.Name, d.Requirement, pinned = strings.Cut(field, "@"); pinned {
			d.Digest = new(manifest.Digest(sha256.Sum256([]byte(field))))
		} else {
			d.Name, d.Requirement, _ = strings.Cut(field, ":")
		}
		p.Dependencies = append(p.Dependencies, d)
	}
	return p
}

// problemOf reads packages separated by ";". The first is the root.
func problemOf(text string) Problem {
	lines, offers := strings.Split(text, ";"), memorySource{}
	for _, line := range lines[1:] {
		offers.put("%s", line)
	}
	return Problem{Root: parsePackage(lines[0]), Source: &lazySource{memorySource: offers}}
}

func allNodes(root *Node) []*Node {
	nodes, seen := []*Node{root}, map[*Node]bool{nil: true, root: true}
	for i := 0; i < len(nodes); i++ {
		for _, next := range nodes[i].Needs {
			if !seen[next] {
				seen[next], nodes = true, append(nodes, next)
			}
		}
	}
	return nodes[1:]
}

func outcome(problem Problem) string {
	root, err := Solve(context.Background(), problem)
	if err != nil {
		return err.Error()
	}
	var ids []string
	for _, node := range allNodes(root) {
		ids = append(ids, node.ID())
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

func TestOutcomes(t *testing.T) {
	for name, c := range map[string][2]string{
		"newest that fits": {"app@1.0.0 a:1; a@1.0.0; a@1.1.0; a@1.2.0-rc.1; a@2.0.0", "a@1.1.0"},
		"backtracking":     {"app@1.0.0 a:* b:*; a@1.0.0 c:1; a@2.0.0 c:2; b@1.0.0 c:1; c@1.0.0; c@2.0.0", "a@1.0.0 b@1.0.0 c@1.0.0"},
		"direct dependencies choose first": {
			"app@1.0.0 a:* z:*; a@1.0.0 c:*; z@1.0.0 c:2; z@2.0.0 c:1; c@1.0.0; c@2.0.0", "a@1.0.0 c@1.0.0 z@2.0.0"},
		"a pin coexists":             {"app@1.0.0 a@1.0.0 b:1; a@1.0.0; a@2.0.0; b@1.0.0 a:2", "a@1.0.0 a@2.0.0 b@1.0.0"},
		"an avoidable cycle":         {"app@1.0.0 a:1; a@1.0.0 b:1; b@1.0.0; b@1.1.0 a:1", "a@1.0.0 b@1.0.0"},
		"an old version of the root": {"app@2.0.0 a:1; a@1.0.0 app:1; app@1.0.0", "a@1.0.0 app@1.0.0"},
		"conflict": {"app@1.0.0 a:1 b:1 d:1; a@1.0.0 m:1; a@1.1.0 m:1; m@1.0.0 c:1; b@1.0.0 c:2; c@1.0.0; c@2.0.0; d@1.0.0",
			`the dependencies cannot all be met:
  app@1.0.0 needs a "1"
    a (1.0.0, 1.1.0) needs m "1"
      m@1.0.0 needs c "1"
  app@1.0.0 needs b "1"
    b@1.0.0 needs c "2"`},
		"nothing matches": {"app@1.0.0 a:1; a@1.0.0 b:3; a@1.1.0 c:1; b@1.0.0; b@2.0.0",
			`the dependencies cannot all be met:
  app@1.0.0 needs a "1"
    a@1.0.0 needs b "3", but only 1.0.0, 2.0.0 could be found
    a@1.1.0 needs c "1", but no package of that name was found`},
		"cycle": {"app@1.0.0 a:1; a@1.0.0 b:1; b@1.0.0 a:1",
			`the dependencies form a cycle:
  app@1.0.0 needs a "1"
    a@1.0.0 needs b "1"
  cycle: a@1.0.0 -> b@1.0.0 -> a`},
		"cycle through the root": {"app@1.0.0 a:1; a@1.0.0 app:1",
			`the dependencies form a cycle:
  app@1.0.0 needs a "1"
  cycle: app@1.0.0 -> a@1.0.0 -> app`},
	} {
		if got := outcome(problemOf(c[0])); got != c[1] {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, c[1])
		}
	}
}

func TestRankHeldAndMayLack(t *testing.T) {
	const rivals = "app@1.0.0 a:* b:*; a@1.0.0; a@2.0.0 b:1; b@1.0.0; b@2.0.0"
	ranked, requested, lacking := problemOf(rivals), problemOf(rivals), problemOf("app@1.0.0 a:1 b:1; b@1.0.0")
	ranked.Rank = func(name string) int { return -int(name[0]) }
	requested.Source = requested.Source.(*lazySource).memorySource
	requested.Requested = map[string]*Package{"a": parsePackage("a@1.0.0")}
	lacking.MayLack = func(*Package, manifest.Dependency) bool { return true }
	got := []string{outcome(problemOf(rivals)), outcome(ranked), outcome(requested), outcome(lacking)}
	if want := []string{"a@2.0.0 b@1.0.0", "a@1.0.0 b@2.0.0", "a@1.0.0 b@2.0.0", "b@1.0.0"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOnlyVersionsThatAreTriedAreDescribed(t *testing.T) {
	problem := problemOf("app@1.0.0 a:1; a@1.0.0 old:1; a@1.1.0 b:1; a@2.0.0; b@1.0.0; b@1.1.0; old@1.0.0")
	if got := outcome(problem); got != "a@1.1.0 b@1.1.0" || problem.Source.(*lazySource).described != 2 {
		t.Errorf("got %s from %+v", got, problem.Source)
	}
}

// Plain backtracking would try all 10^40 choices of the bystanders before it gave up.
func TestBystandersDoNotMultiplyAConflict(t *testing.T) {
	offers, root := memorySource{}, "app@1.0.0 a:*"
	for i := range 40 {
		root += fmt.Sprintf(" m%02d:*", i)
		for minor := range 10 {
			offers.put("m%02d@1.%d.0", i, minor)
		}
	}
	for minor := range 30 {
		offers.put("a@1.%d.0 c:=1.%d.0", minor, minor)
		offers.put("z@1.%d.0 y:=1.%d.0", minor, minor)
		offers.put("y@1.%d.0 c:=2.%d.0", minor, minor)
		offers.put("c@1.%d.0", minor)
		offers.put("c@2.%d.0", minor)
	}
	_, err := Solve(t.Context(), Problem{Root: parsePackage(root + " z:*"), Source: offers})
	conflict, ok := errors.AsType[*Conflict](err)
	if !ok || !slices.Equal(conflict.Contested, []string{"c"}) || !slices.Equal(conflict.Through, []string{"a", "z"}) {
		t.Fatalf("got %#v", err)
	}
	if lines := strings.Count(err.Error(), "\n"); lines > maxChainLines+1 {
		t.Errorf("the explanation has %d lines", lines)
	}
}
