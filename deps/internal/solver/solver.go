// Package solver chooses a version for every package that a root needs.
// Start with [Solve].
//
// The algorithm is conflict-driven clause learning in the manner of PubGrub. Each
// name is a variable whose values are its versions and "absent". Each pinned digest
// is a variable of its own with one version, which is how a pin coexists with other
// versions of its name. The search takes the best version left, propagates what
// follows, and on a conflict learns a rule (PubGrub's "incompatibility") against that
// combination. The rules behind a final failure are its explanation.
package solver

import (
	"context"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/manifest"
)

// A Package is one version on offer. Of each dependency, only the name, the
// requirement, the digest and whether it is provided count.
type Package struct {
	Name         string
	Version      *semver.Version
	Digest       manifest.Digest
	Dependencies []manifest.Dependency

	// Pending says that Digest and Dependencies await [Source.Describe].
	Pending bool
}

// ID returns "name@version".
func (p *Package) ID() string { return p.Name + "@" + p.Version.Original() }

// A Source says what is on offer. Each answer may cost a request, so the solver
// asks only about versions that it means to try.
type Source interface {
	// Versions lists the packages of a name, the most wanted first.
	Versions(name string) ([]*Package, error)
	// Pinned returns the package with the name and digest of pin, described, or nil.
	Pinned(pin manifest.Dependency) (*Package, error)
	// Describe completes those of packages that are pending.
	Describe(packages []*Package) error
	// Expect announces dependencies that are about to be asked for one by one.
	Expect(dependencies []manifest.Dependency) error
}

// A Problem is the input of Solve. Only Root and Source are required.
type Problem struct {
	Root   *Package
	Source Source

	// Requested fixes the version that unpinned edges to a name may take. The
	// source must offer it already described.
	Requested map[string]*Package
	// Rank orders names: where two cannot both have their first choice, the lower gets it.
	// Among equals, a package chooses before the packages that it needs.
	Rank func(name string) int
	// OneVersion keeps a pin from coexisting with another version of its name.
	OneVersion bool
	// Provided says whether a dependency needs no package at all.
	Provided func(dependency manifest.Dependency) bool
	// Usable is asked about a described version before it may be chosen, for a pin or otherwise.
	Usable func(p *Package, pinned bool) (bool, error)
	// MayLack says whether to do without a dependency that nothing on offer matches.
	MayLack func(from *Package, dependency manifest.Dependency) bool
}

// A Node is a chosen package.
type Node struct {
	*Package
	Needs  []*Node // one for each of Dependencies; nil where it is lacking
	Shared bool    // some unpinned edge leads here
}

// Solve returns the root of a graph without cycles in which every requirement
// holds. If there is none, the error is a *Conflict.
func Solve(ctx context.Context, problem Problem) (*Node, error) {
	s := newSearch(problem)
	if err := s.survey(); err != nil {
		return nil, err
	}
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		moved, err := s.step()
		if err != nil {
			return nil, err
		}
		if moved {
			continue
		}
		cycle := s.findCycle()
		if cycle == nil {
			return s.graph(), nil
		}
		s.add(cycle)
		if err := s.propagate(cycle.terms[0].variable); err != nil {
			return nil, err
		}
	}
}

// graph reads off the finished assignment. A package that is both pinned and
// shared is one node.
func (s *search) graph() *Node {
	nodes := map[manifest.Digest]*Node{}
	root := &Node{Package: s.Root}
	type visit struct {
		node *Node
		of   *variable
	}
	for queue := []visit{{root, s.root}}; len(queue) > 0; queue = queue[1:] {
		node := queue[0].node
		for _, need := range queue[0].of.chosenNeeds() {
			if need.target == nil {
				node.Needs = append(node.Needs, nil)
				continue
			}
			chosen := need.target.offers[need.target.best()]
			next := nodes[chosen.Digest]
			if next == nil {
				next = &Node{Package: chosen}
				nodes[chosen.Digest] = next
				queue = append(queue, visit{next, need.target})
			}
			next.Shared = next.Shared || need.dependency.Digest == nil
			node.Needs = append(node.Needs, next)
		}
	}
	return root
}
