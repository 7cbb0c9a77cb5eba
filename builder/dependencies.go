package builder

import (
	"context"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

// DependencyOptions say how a build resolves dependencies.
type DependencyOptions struct{}

// dependencies is what a build knows of the packages that it needs.
type dependencies struct {
	records  []manifest.Dependency // as the package stores them
	vendored []codec.File          // to go under etc/
}

// resolveDependencies records the dependencies as written, and verifies the files of etc/vendor.
func (b *build) resolveDependencies(ctx context.Context, vendorFiles []codec.File) (*dependencies, error) {
	for _, file := range vendorFiles {
		pkg, err := codec.Open(file.Data, file.Data.Size())
		if err == nil {
			err = pkg.Verify(ctx, codec.VerifyOptions{})
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", b.folder.name(extrasPrefix+file.Path), err)
		}
	}
	return &dependencies{records: b.manifest.Dependencies, vendored: vendorFiles}, nil
}

func (*dependencies) supplyWIT(_, _, _ string) ([]byte, error) { return nil, nil }

func (*dependencies) checkLinks(*mast.Forest) error { return nil }

// commit runs once the package is encoded, before it takes its name.
func (*dependencies) commit() error { return nil }

func (*dependencies) close() {}
