package midenpkg_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps/registry"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// A release pipeline builds a package and publishes it. Running it twice is harmless.
func ExamplePublish() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "release")
	defer os.RemoveAll(dir)

	built, err := builder.Build(ctx, "examples/mathlib", builder.Options{Output: dir})
	if err != nil {
		log.Panic(err)
	}
	folder, err := registry.Open(filepath.Join(dir, "registry"), registry.Options{AllowMissing: true})
	if err != nil {
		log.Panic(err)
	}
	options := midenpkg.PublishOptions{Registry: folder, Cache: vendorcache.New(filepath.Join(dir, "cache"))}
	for range 2 {
		published, err := midenpkg.Publish(ctx, []string{built.Path}, options)
		if err != nil {
			log.Panic(err, midenpkg.Hints(err))
		}
		fmt.Println(published[0].Name, published[0].Version, "new:", published[0].NewPackage)
	}
	// Output:
	// examples/mathlib 0.1.0 new: true
	// examples/mathlib 0.1.0 new: false
}
