package midenpkg

import (
	"fmt"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
)

// A Description is what a file says of itself. Its fields are the keys of
// "midenpkg inspect --json", which docs/inspect.md explains.
type Description = describe.Description

// InspectOptions adjust [Inspect]. The zero value suits most uses.
type InspectOptions struct {
	// Sysroot, if set, is the folder of a Miden toolchain, whose packages give names to external nodes.
	Sysroot string

	// Commitments hashes a whole .masp to fill in that field. It is an error for a file that has none.
	Commitments bool
}

// Inspect describes the .mpkg, .masp or bare forest at path. It reads no bulk data
// and verifies nothing. A part that cannot be read is listed in Problems.
func Inspect(path string, opts InspectOptions) (*Description, error) {
	file, err := pkgopen.Any(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	d := file.Describe()
	if opts.Commitments {
		if upstream, ok := file.File.(describe.Upstream); ok {
			d.Commitments = upstream.Package.Commitments()
		}
		if d.Commitments == nil {
			having := release.Where(func(r *release.Row) bool { return r.Digest == release.DependencyDigest })
			return nil, fmt.Errorf("%s has no commitments: only a .masp for Miden VM %s does", path, having)
		}
	}
	d.Warnings = append(d.Warnings, sysroot.New(opts.Sysroot).Explain(file.File, d)...)
	return d, nil
}
