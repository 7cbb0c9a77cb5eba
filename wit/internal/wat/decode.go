package wat

import (
	"errors"

	"github.com/midenpkg/midenpkg/wit/internal/decode"
	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// Decode assembles text and validates it as a WIT package. The error is a
// *diag.Diagnostic, also for a fault that only shows in the binary.
func Decode(fileName, text string) (binary []byte, pkg *model.Package, err error) {
	if binary, err = Assemble(fileName, text); err != nil {
		return nil, nil, err
	}
	pkg, err = decode.Decode(binary)
	if fault, ok := errors.AsType[*decode.Error](err); ok {
		return nil, nil, locate(fileName, text, fault)
	}
	return binary, pkg, err
}

// locate assembles the text again, now noting where each declaration came from.
func locate(fileName, text string, fault *decode.Error) error {
	p := newParser(fileName, text)
	p.locating = true
	binary, err := p.assemble()
	if err != nil {
		return err
	}
	origin := lastMark(binary.marks, int(fault.Offset), mark{})
	d := p.source.At(origin.start, origin.end-origin.start, "%s: %s", fault.Field, fault.Message)
	d.Hint = fault.Hint
	return d
}
