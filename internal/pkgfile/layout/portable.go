package layout

import (
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/manifest"
)

// CheckName refuses a package whose namespace cannot be a folder, such as aux/lib.
// Unpacking and vendoring both make it one.
func CheckName(m *manifest.Manifest) error {
	if err := pathrule.Check(codec.VendorPath(m)); err != nil {
		return diag.WithHint(fmt.Errorf("%s could not be vendored, nor unpacked on every system: %w", m.Name, err), "choose another namespace")
	}
	return nil
}

// ExtraPaths returns the paths that the files under etc/ have in the unpacked folder.
func ExtraPaths(p *codec.Package) ([]string, error) {
	extras, err := p.Extras()
	paths := make([]string, len(extras))
	for i, extra := range extras {
		paths[i] = ExtrasFolder + "/" + extra.Path
	}
	return paths, err
}
