package builder_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
)

func Example() {
	ctx := context.Background()
	out, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(out)

	built, err := builder.Build(ctx, "../examples/fibonacci", builder.Options{Output: out})
	if err != nil {
		panic(err)
	}
	fmt.Println(filepath.Base(built.Path))

	data, _ := os.ReadFile(built.Path)
	pkg, err := codec.Parse(data)
	if err != nil {
		panic(err)
	}
	dir, err := builder.Unpack(ctx, pkg, builder.UnpackOptions{Dir: out})
	if err != nil {
		panic(err)
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		fmt.Println(entry.Name())
	}
	// Output:
	// examples-fibonacci@0.1.0.mpkg
	// component.wasm
	// lib
	// manifest.toml
}
