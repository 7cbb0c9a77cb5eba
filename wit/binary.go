package wit

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/decode"
	"github.com/midenpkg/midenpkg/wit/internal/encode"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A FormatError locates a fault in the binary form of a package.
type FormatError struct {
	Offset  int64  // from the first byte of the component
	Field   string // such as "export name"
	Message string
	Hint    string // may be empty
}

func (e *FormatError) Error() string { return (*decode.Error)(e).Error() }

// Decode validates the binary form of a package and reads it. A fault in the
// bytes is a *[FormatError].
func Decode(data []byte) (*Package, error) {
	pkg, err := decodeModel(data)
	if err != nil {
		return nil, err
	}
	return fromBinary(data, pkg)
}

func decodeModel(data []byte) (*model.Package, error) {
	pkg, err := decode.Decode(data)
	if fault, ok := errors.AsType[*decode.Error](err); ok {
		return nil, (*FormatError)(fault)
	}
	return pkg, err
}

// fromBinary and fromText encode at once, because that holds the package to the
// limits that also keep Print and Items small.
func fromBinary(data []byte, pkg *model.Package) (*Package, error) {
	pkg.ShareUnnamed()
	encoded, err := encode.Package(pkg)
	if err == nil {
		err = encoded.Invalid
	}
	if fault, ok := errors.AsType[*diag.Diagnostic](err); ok {
		return nil, &FormatError{Field: "package", Message: fault.Message, Hint: fault.Hint}
	}
	canonical, kept := withTracesOfText(data, encoded, pkg)
	if !kept {
		// Laid out afresh, every interface is whole wherever it stands, which may pass a limit.
		canonical = encoded.Bytes
		if _, err := decodeModel(canonical); err != nil {
			return nil, fmt.Errorf("once the package is laid out as wasm-tools does it: %w", err)
		}
	}
	return &Package{pkg, func() ([]byte, error) { return canonical, nil }}, nil
}

func fromText(fileName string, pkg *model.Package) (*Package, error) {
	encoded, err := encode.Package(pkg)
	if err != nil {
		return nil, err
	}
	return &Package{pkg, sync.OnceValues(func() ([]byte, error) {
		if encoded.Invalid != nil {
			return nil, encoded.Invalid
		}
		// The decoder knows the rarest rules, such as the most memory a value may
		// take. Asking it also ensures that what is encoded passes verification.
		if _, err := decode.Decode(encoded.Types); err != nil {
			if fault, ok := errors.AsType[*decode.Error](err); ok {
				err = model.In(fileName).Errorf("the package makes no valid component: %s: %s", fault.Field, fault.Message)
			}
			return nil, err
		}
		return encoded.Bytes, nil
	})}, nil
}

// withTracesOfText returns original, less needless sections, if WIT text encodes
// to it. wasm-tools leaves two traces of the text that the model does not keep:
// docs are in the order of the text, and a world made with includes may define
// a type twice. So original may differ from encoded in that, and in no more.
func withTracesOfText(original []byte, encoded encode.Result, pkg *model.Package) ([]byte, bool) {
	theirs, ours := sections(original), sections(encoded.Bytes)
	if len(theirs) != len(ours) {
		return nil, false
	}
	for i, section := range theirs {
		world := i/2 - len(pkg.Interfaces)
		switch {
		case bytes.Equal(section, ours[i]):
		case section[0] != ours[i][0]:
			return nil, false
		case section[0] == wire.CustomSection && len(section) == len(ours[i]):
		case section[0] == wire.TypeSection && world >= 0 && encoded.MayRepeat[pkg.Worlds[world]]:
		default:
			return nil, false
		}
	}
	return slices.Concat([]byte(wire.Preamble), slices.Concat(theirs...)), true
}

// sections splits a valid component, and drops the custom sections but the docs.
func sections(data []byte) [][]byte {
	docsName := wire.AppendString(nil, model.MetadataSection)
	var kept [][]byte
	for data = data[len(wire.Preamble):]; len(data) > 0; {
		size, sizeLength := binary.Uvarint(data[1:])
		start := 1 + sizeLength
		section := data[:start+int(size)]
		if section[0] != wire.CustomSection || bytes.HasPrefix(section[start:], docsName) {
			kept = append(kept, section)
		}
		data = data[len(section):]
	}
	return kept
}
