package wit

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/decode"
	"github.com/midenpkg/midenpkg/wit/internal/encode"
	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// Decode validates the binary form of a package and reads it.
func Decode(data []byte) (*Package, error) {
	pkg, err := decode.Decode(data)
	if err != nil {
		return nil, err
	}
	// Encoding now also holds the package to the limits that keep Print and Items small.
	encoded, err := encode.Package(pkg)
	if err != nil {
		return nil, err
	}
	canonical := keepTracesOfText(data, encoded, pkg)
	return newPackage(pkg, func() ([]byte, error) { return canonical, nil }), nil
}

// encodeAndValidate leaves the rarest faults, such as a value too large for
// memory, to the decoder, so that whatever is encoded also passes verification.
func encodeAndValidate(fileName string, pkg *model.Package) ([]byte, error) {
	encoded, err := encode.Package(pkg)
	if err != nil {
		return nil, err
	}
	if _, err := decode.Decode(encoded.Bytes); err != nil {
		return nil, fmt.Errorf("%s: the package makes no valid component: %w", fileName, err)
	}
	return encoded.Bytes, nil
}

// keepTracesOfText chooses the bytes of a decoded package. wasm-tools leaves two
// traces of the WIT text that the model does not keep: docs are in the order of
// the text, and a world made with includes may define a type twice. If original
// differs from its encoding in no more than that, it is what the text encodes
// to, and it stays. Any other layout gives way to the encoder's.
func keepTracesOfText(original []byte, encoded encode.Result, pkg *model.Package) []byte {
	theirs, ours := sections(original), sections(encoded.Bytes)
	if len(theirs) != len(ours) {
		return encoded.Bytes
	}
	for i, section := range theirs {
		world := i/2 - len(pkg.Interfaces)
		switch {
		case bytes.Equal(section, ours[i]):
		case section[0] != ours[i][0]:
			return encoded.Bytes
		case section[0] == encode.CustomSection && len(section) == len(ours[i]):
		case section[0] == encode.TypeSection && world >= 0 && encoded.MayRepeat[pkg.Worlds[world]]:
		default:
			return encoded.Bytes
		}
	}
	return slices.Concat([]byte(encode.Preamble), slices.Concat(theirs...))
}

// sections splits a valid component, and drops the custom sections but the docs.
func sections(data []byte) [][]byte {
	docsName := append([]byte{byte(len(model.MetadataSection))}, model.MetadataSection...)
	var kept [][]byte
	for data = data[len(encode.Preamble):]; len(data) > 0; {
		size, sizeLength := binary.Uvarint(data[1:])
		start := 1 + sizeLength
		section := data[:start+int(size)]
		if section[0] != encode.CustomSection || bytes.HasPrefix(section[start:], docsName) {
			kept = append(kept, section)
		}
		data = data[len(section):]
	}
	return kept
}
