//go:build js && wasm

// Command wasm is the Go side of the web page. It runs in a worker, and offers
// an [engine.Engine] to worker.js as the global midenpkgEngine.
package main

import (
	"errors"
	"fmt"
	"io"
	"syscall/js"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/web/internal/engine"
)

func main() {
	var e *engine.Engine
	js.Global().Set("midenpkgEngine", map[string]any{
		"open": export(func(args []js.Value) (_ any, err error) {
			e, err = engine.Open(blob{args[1]}, int64(args[0].Float()))
			return nil, err
		}),
		"describe":       export(func([]js.Value) (any, error) { return e.Describe() }),
		"wit":            export(func([]js.Value) (any, error) { return e.WIT() }),
		"files":          export(func([]js.Value) (any, error) { return e.Files() }),
		"read":           export(func(args []js.Value) (any, error) { return nil, e.Read(args[0].String(), sink{args[1], args[2]}) }),
		"checkSignature": export(func(args []js.Value) (any, error) { return e.CheckSignature(args[0].String(), args[1].String()) }),
		"compare": export(func(args []js.Value) (any, error) {
			other, err := engine.Open(blob{args[1]}, int64(args[0].Float()))
			if err != nil {
				return nil, fmt.Errorf("the second file: %w", err)
			}
			return engine.Compare(e, other, args[2].Bool())
		}),
		"verify": export(func(args []js.Value) (any, error) {
			return e.Verify(args[0].String(), func(done, total int64) { args[1].Invoke(done, total) })
		}),
	})
	select {}
}

// export returns errors as values, since Go cannot throw.
func export(method func(args []js.Value) (any, error)) js.Func {
	return js.FuncOf(func(_ js.Value, args []js.Value) any {
		value, err := method(args)
		if err != nil {
			return js.Global().Get("Error").New(diag.Text(err))
		}
		return value
	})
}

// A blob reads through a function that returns a Uint8Array, or else a message.
type blob struct{ readAt js.Value }

func (b blob) ReadAt(p []byte, offset int64) (int, error) {
	result := b.readAt.Invoke(offset, len(p))
	if result.Type() == js.TypeString {
		return 0, errors.New(result.String())
	}
	if n := js.CopyBytesToGo(p, result); n < len(p) {
		return n, io.EOF
	}
	return len(p), nil
}

// A sink hands bytes to one function, as a Uint8Array, and ranges to another.
type sink struct{ write, writeRange js.Value }

func (s sink) WriteRange(offset, size int64) { s.writeRange.Invoke(offset, size) }

func (s sink) Write(p []byte) (int, error) {
	chunk := js.Global().Get("Uint8Array").New(len(p))
	js.CopyBytesToJS(chunk, p)
	s.write.Invoke(chunk)
	return len(p), nil
}
