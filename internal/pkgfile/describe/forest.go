package describe

import (
	"context"
	"io"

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

func (b bareForest) Verify(_ context.Context, opts VerifyOptions) error {
	if opts.VM == nil {
		return nil
	}
	return opts.VM.checkMAST(b.bare.Forest.Version())
}

func (b bareForest) Describe() *Description {
	d := newDescription(Forest, b.content.Size())
	d.FormatVersion = b.bare.Forest.Version().String()
	d.Sections = append(d.Sections, newSection("mast", 0, b.forestSize))
	if rest := d.Size - b.forestSize; rest > 0 {
		d.Sections = append(d.Sections, newSection("entry or exports", b.forestSize, rest))
	}
	d.Start = b.bare.Entry
	d.setCode(b.bare.Forest, d.setExports(b.bare.Exports))
	return d
}
