package deps

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/dot"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
)

// DOT returns the graph in Graphviz's language. Embedded packages are filled,
// and dependencies that no package meets are dashed.
func (g *Graph) DOT() string {
	var out strings.Builder
	out.WriteString("digraph dependencies {\n  node [shape=box];\n")
	numbers, missing := map[*Node]int{}, map[string]int{}
	for i, n := range g.nodes() {
		numbers[n] = i
	}
	for i, n := range g.nodes() {
		style := ""
		if n == g.Root {
			style = ", style=bold"
		} else if n.Embedded || n.Source == FromNested {
			style = ", style=filled"
		}
		fmt.Fprintf(&out, "  n%d [label=%s%s];\n", i, dot.Label(n.Name, n.Version), style)
		for _, e := range n.Edges {
			label := dot.Label(dependency.Terms(e.Dependency))
			if e.To != nil {
				fmt.Fprintf(&out, "  n%d -> n%d [label=%s];\n", i, numbers[e.To], label)
				continue
			}
			if missing[e.Name] == 0 {
				missing[e.Name] = len(missing) + 1
				state := "found nowhere"
				if e.Provided {
					state = "provided"
				}
				fmt.Fprintf(&out, "  m%d [label=%s, style=dashed];\n", missing[e.Name], dot.Label(e.Name, state))
			}
			fmt.Fprintf(&out, "  n%d -> m%d [label=%s, style=dashed];\n", i, missing[e.Name], label)
		}
	}
	return out.String() + "}\n"
}
