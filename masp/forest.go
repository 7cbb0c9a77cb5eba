package masp

import (
	"bytes"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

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
	bare, err := DecodeBare(data)
	if err != nil {
		return nil, err
	}
	return bare.Forest, nil
}

// A Bare is code with no package around it.
type Bare struct {
	Forest  *mast.Forest
	Entry   *mast.Digest // of a program (.masb)
	Exports []Export     // of a library (.masl)
}

// DecodeBare is like [ReadForest] for all but a package, and keeps what follows the forest.
func DecodeBare(data []byte) (*Bare, error) {
	forest, size, err := mast.DecodePrefix(data)
	if err != nil {
		return nil, err
	}
	bare := &Bare{Forest: forest}
	if size == len(data) {
		return bare, nil
	}
	d := newDecoder(data)
	// The first release that reads the forest has every form of types that can follow it.
	first := release.ReadingForest(uint8(forest.Version())).First()
	isOldest := first == release.Rows()[0]
	d.setFormat(Format(first.Container.Version))
	d.takeForest(forest, size)
	if d.asProgram(bare) || d.asLibrary(bare, libraryTable) || isOldest && d.asLibrary(bare, earlyLibraryTable) {
		return bare, nil
	}
	cause := fmt.Errorf("%d more bytes follow, which are neither a program's entry nor a library's exports", d.Remaining())
	if isOldest {
		cause = fmt.Errorf("%w; libraries from before Miden VM 0.20 are not supported", cause)
	}
	return nil, &FormatError{Offset: int64(size), Field: "end of forest", Err: cause}
}

// asProgram fills in bare if the rest of the input is a program's.
func (d *decoder) asProgram(bare *Bare) bool {
	d = d.fork()
	d.Program = &Program{}
	d.readProgram()
	if d.Err() != nil || d.Remaining() != 0 {
		return false
	}
	bare.Entry = new(d.rootNodes[d.Program.Entry])
	return true
}

// asLibrary fills in bare if the rest of the input is a library's.
func (d *decoder) asLibrary(bare *Bare, t table) bool {
	d = d.inEitherDialect(func(d *decoder) {
		d.Library = d.readExports(t)
		d.expectEnd("end of library")
	})
	if d.Err() != nil {
		return false
	}
	bare.Exports = d.Library
	return true
}
