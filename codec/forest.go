package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/mast"
)

// forestVersionOffset is where the last version byte lies, after the magic and the flags.
const forestVersionOffset = 7

func (d *decoder) findForest() {
	start := d.offset
	if !d.begin("mast", forestVersionOffset+1) {
		return
	}
	size, err := mast.Measure(io.NewSectionReader(d.source, start, d.size-start), d.size-start)
	if err != nil {
		d.err = forestFault(err, start)
		return
	}
	d.check(checkLimit(size, MaxForestBytes, "bytes of MAST"))
	d.p.mastVersion = mast.Version(d.bytes("mast", forestVersionOffset+1)[forestVersionOffset])
	d.skip("mast", start+size-d.offset)
	d.p.sections.Forest = d.since(start)
}

// forestFault restates an error from the forest at start in terms of the package.
func forestFault(err error, start int64) error {
	if fault, ok := errors.AsType[*mast.FormatError](err); ok {
		return &FormatError{Offset: start + fault.Offset, Field: "mast " + fault.Field, Err: fault.Err}
	}
	return &FormatError{Offset: start, Field: "mast", Err: err}
}

// MASTVersion returns the wire version of the forest, without decoding it.
func (p *Package) MASTVersion() mast.Version { return p.mastVersion }

// Forest decodes the code and recomputes every digest. The result is kept for later calls.
func (p *Package) Forest() (*mast.Forest, error) {
	return p.forest.get(func() (*mast.Forest, error) {
		data, err := p.Bytes(p.sections.Forest)
		if err != nil {
			return nil, err
		}
		forest, err := mast.Decode(data)
		if err != nil {
			return nil, forestFault(err, p.sections.Forest.Offset)
		}
		return forest, nil
	})
}

func (p *Package) verifyForest() error {
	forest, err := p.Forest()
	if err != nil {
		return err
	}
	if err := checkStart(forest, p.manifest.Start); err != nil {
		return &FormatError{Offset: p.startOffset, Field: "start", Err: err}
	}
	return nil
}

// A StartError reports an entrypoint or start that is not one of the package's own roots.
type StartError struct {
	Start    mast.Digest
	External bool          // the forest names it, but its code is elsewhere
	Roots    []mast.Digest // those that would do
}

// listedRoots keeps the message readable for a library of thousands of procedures.
const listedRoots = 100

func (e *StartError) Error() string {
	var text strings.Builder
	if e.External {
		fmt.Fprintf(&text, "%s is external: its code is in another package", e.Start)
	} else {
		fmt.Fprintf(&text, "%s is not a root of the package's code", e.Start)
	}
	if len(e.Roots) == 0 {
		return text.String() + "; the package has no roots of its own"
	}
	return text.String() + "; the package's own roots are:\n    " + diag.Abridge(e.Roots, listedRoots, "\n    ")
}

func checkStart(forest *mast.Forest, start mast.Digest) error {
	if start.IsZero() {
		return nil
	}
	fault := &StartError{Start: start, External: slices.Contains(forest.Externals(), start)}
	for _, root := range forest.Roots() {
		if root.External {
			continue
		}
		if root.Digest == start {
			return nil
		}
		fault.Roots = append(fault.Roots, root.Digest)
	}
	slices.SortFunc(fault.Roots, func(a, b mast.Digest) int { return bytes.Compare(a[:], b[:]) })
	fault.Roots = slices.Compact(fault.Roots)
	return fault
}
