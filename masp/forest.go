package masp

import (
	"bytes"
	"fmt"

	"github.com/midenpkg/midenpkg/mast"
)

const forestMagic = "MAST"

// ReadForest returns the verified code of a bare forest, a program (.masb), a
// library (.masl) or a package (.masp), told apart by content. All of data must
// belong to the file. An error is a [*FormatError] or a [*mast.FormatError].
func ReadForest(data []byte) (*mast.Forest, error) {
	if bytes.HasPrefix(data, []byte(Magic)) {
		p, err := Decode(data)
		if err != nil {
			return nil, err
		}
		return p.forest, nil
	}
	forest, size, err := mast.DecodePrefix(data)
	if err != nil || size == len(data) {
		return forest, err
	}
	d := newDecoder(data)
	if d.Format = FormatFor(forest.Version()); forest.Version() == mast.Version2 {
		d.Format = Format3 // so that both forms of types are tried
	}
	d.takeForest(forest, size)
	if d.isProgram() || d.isLibrary(libraryTable) || forest.Version() == mast.Version0 && d.isLibrary(earlyLibraryTable) {
		return forest, nil
	}
	cause := fmt.Errorf("%d more bytes follow, which are neither a program's entry nor a library's exports", d.Remaining())
	if forest.Version() == mast.Version0 {
		cause = fmt.Errorf("%w; libraries from before Miden VM 0.20 are not supported", cause)
	}
	return nil, &FormatError{Offset: int64(size), Field: "end of forest", Err: cause}
}

func (d *decoder) isProgram() bool {
	d = d.fork()
	d.Program = &Program{}
	d.readProgram()
	return d.Err() == nil && d.Remaining() == 0
}

func (d *decoder) isLibrary(t table) bool {
	return d.inEitherDialect(func(d *decoder) {
		d.readExports(t)
		d.expectEnd("end of library")
	}).Err() == nil
}
