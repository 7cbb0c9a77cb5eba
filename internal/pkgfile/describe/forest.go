package describe

import (
	"context"
	"io"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A bareForest is a .mast, or the code of a .masb or .masl. Decoding it has made every check.
type bareForest struct {
	bare       *masp.Bare
	forestSize int64
	content    *io.SectionReader
}

func decodeForest(data []byte) (File, error) {
	bare, err := masp.DecodeBare(data)
	if err != nil {
		return nil, err
	}
	content := sectionOf(data)
	size, err := mast.Measure(content, content.Size())
	return bareForest{bare, size, content}, err
}

func (b bareForest) Content() *io.SectionReader {
	return io.NewSectionReader(b.content, 0, b.content.Size())
}

func (b bareForest) Forest() (*mast.Forest, error) { return b.bare.Forest, nil }

func (bareForest) WITText() (string, error) { return "", nil }

func (bareForest) Verify(context.Context, VerifyOptions) error { return nil }

func (b bareForest) CheckVM(vm release.VM) (bool, error) { return false, b.bare.CheckVM(vm.String()) }

func (bareForest) Header() Header { return Header{Format: Forest} }

func (b bareForest) Describe() *Description {
	d := newDescription(b.Header(), b.content.Size())
	d.Loads = loadsOn(release.Where(func(r *release.Row) bool { return b.bare.CheckVM(r.Last) == nil }))
	d.FormatVersion = b.bare.Forest.Version().String()
	d.Sections = append(d.Sections, newSection("mast", 0, b.forestSize))
	if rest := d.Size - b.forestSize; rest > 0 {
		d.Sections = append(d.Sections, newSection("entry or exports", b.forestSize, rest))
	}
	d.Start = b.bare.Entry
	d.setCode(b.bare.Forest, d.setExports(b.bare.Exports))
	return d
}
