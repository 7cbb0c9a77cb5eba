package midenpkg

import (
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

// A Description is what a file says of itself. Its fields are the keys of
// "midenpkg inspect --json", which docs/inspect.md explains.
type Description = describe.Description

// Inspect describes the .mpkg, .masp or bare forest at path. It reads no bulk data
// and verifies nothing. A part that cannot be read is listed in Problems.
func Inspect(path string) (*Description, error) {
	file, err := pkgopen.Any(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return file.Describe(), nil
}
