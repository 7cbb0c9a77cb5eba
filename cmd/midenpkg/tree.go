package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/manifest"
)

// deepestIndent keeps the output of a long chain from growing with the square of its length.
const deepestIndent = 40

func newTreeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tree [DIR]",
		Short: "Show the dependencies that a build would use",
		Long: `Show each dependency of a package folder or a Miden project, the version chosen
and what that needs in turn. (*) marks a package whose dependencies are shown above.
Nothing in the folder changes.`,
		Example: `  midenpkg tree examples/calculator
  midenpkg tree --graph | dot -Tsvg > dependencies.svg`,
	}
	asDOT := cmd.Flags().Bool("graph", false, "print Graphviz DOT")
	onGraph(cmd, loadGraph, func(cmd *cobra.Command, graph *deps.Graph) error {
		warn(cmd, graph.Warnings...)
		if *asDOT {
			return report(cmd, nil, func(w *bytes.Buffer) { w.WriteString(graph.DOT()) })
		}
		value := newTreeReport(graph)
		return report(cmd, value, value.printTree)
	})
	cmd.MarkFlagsMutuallyExclusive("graph", "json")
	return cmd
}

type treeReport struct {
	Root     treePackage   `json:"root"`
	Packages []treePackage `json:"packages"`
	Warnings []string      `json:"warnings"`
}

type treePackage struct {
	Name         string           `json:"name"`
	Version      string           `json:"version"`
	Digest       *manifest.Digest `json:"digest"`
	Source       deps.Source      `json:"source"`
	Location     string           `json:"location"`
	Embedded     bool             `json:"embedded"`
	Dependencies []treeEdge       `json:"dependencies"`
}

type treeEdge struct {
	dependencyEntry
	Package *int `json:"package"` // an index of Packages; null if provided or found nowhere
}

func newTreeReport(graph *deps.Graph) *treeReport {
	indexes := map[*deps.Node]*int{}
	for i, n := range graph.Packages {
		indexes[n] = &i
	}
	describe := func(n *deps.Node) treePackage {
		p := treePackage{n.Name, n.Version, digestOrNull(n.Digest), n.Source, n.Location, n.Embedded, []treeEdge{}}
		for _, e := range n.Edges {
			p.Dependencies = append(p.Dependencies, treeEdge{dependencyEntry(e.Dependency), indexes[e.To]})
		}
		return p
	}
	r := &treeReport{describe(graph.Root), []treePackage{}, append([]string{}, graph.Warnings...)}
	for _, n := range graph.Packages {
		r.Packages = append(r.Packages, describe(n))
	}
	return r
}

func (p *treePackage) id() string { return p.Name + "@" + p.Version }

// origin words a source that the dependency's terms do not already tell.
func (p *treePackage) origin(e treeEdge) string {
	switch {
	case p.Source == deps.FromVendor:
		return "from etc/vendor"
	case p.Source == deps.FromNested:
		return "nested"
	case p.Source == deps.FromPath && e.Path == "":
		return "from a path"
	}
	return ""
}

func (r *treeReport) printTree(w *bytes.Buffer) {
	shown := map[int]bool{}
	var branch func(p *treePackage, indent []string)
	branch = func(p *treePackage, indent []string) {
		for i, e := range p.Dependencies {
			stem, below := "├── ", "│   "
			if i == len(p.Dependencies)-1 {
				stem, below = "└── ", "    "
			}
			w.WriteString(strings.Join(indent[:min(len(indent), deepestIndent)], "") + stem)
			if e.Package == nil {
				fmt.Fprintln(w, joinWords(e.Name, "("+e.terms()+")", onlyIf(!e.Provided, "found nowhere")))
				continue
			}
			to, repeated := &r.Packages[*e.Package], shown[*e.Package]
			fmt.Fprintln(w, joinWords(to.id(), "("+e.terms()+")", to.origin(e), onlyIf(repeated && len(to.Dependencies) > 0, "(*)")))
			shown[*e.Package] = true
			if !repeated {
				branch(to, append(indent, below))
			}
		}
	}
	fmt.Fprintln(w, r.Root.id())
	branch(&r.Root, nil)
}
