package deps_test

import (
	"context"
	"fmt"
	"log"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
)

func Example() {
	graph, err := deps.Load(context.Background(), "../examples/calculator", deps.Options{Locked: true, BuildPath: builder.BuildPath})
	if err != nil {
		log.Fatal(err)
	}
	defer graph.Close()
	for _, edge := range graph.Root.Edges {
		fmt.Println(edge.To.ID(), "from a", edge.To.Source, "embedded:", edge.To.Embedded)
	}
	// Output: examples/mathlib@0.1.0 from a path embedded: true
}
