package builder

import (
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/layout"
)

// A witSupplier returns the binary WIT package namespace:name@version from a
// resolved dependency, or nil if none has it. The version may be "".
type witSupplier func(namespace, name, version string) ([]byte, error)

func (b *build) loadComponent(witSupplier) ([]byte, error) {
	return b.folder.read(layout.Component, codec.MaxComponentBytes)
}
