package wit

import (
	"bytes"
	"fmt"
	"path"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
	"github.com/midenpkg/midenpkg/wit/internal/wat"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A form is a file that has been read: WIT text, or else a component.
type form struct {
	text    *syntax.File
	binary  []byte
	decoded *model.Package
}

func readForm(fileName string, data []byte) (f form, err error) {
	if !bytes.HasPrefix(data, []byte(wire.Magic)) {
		text, err := textfile.Decode(fileName, data)
		start := strings.TrimLeft(text, " \t\r\n")
		isWAT := strings.HasPrefix(start, "(") || strings.HasPrefix(start, ";;")
		switch extension := path.Ext(fileName); {
		case !isWAT && extension == ".wasm": // for the decoder to refuse
		case err != nil:
			return f, err
		case isWAT || extension == ".wat":
			f.binary, f.decoded, err = wat.Decode(fileName, text)
			return f, err
		default:
			f.text, err = syntax.Parse(fileName, text)
			return f, err
		}
	}
	f.binary = data
	if f.decoded, err = decodeModel(data); err != nil {
		return f, fmt.Errorf("%s: %w", fileName, err)
	}
	return f, nil
}
