package manifest

import (
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A Diagnostic is one fault in a manifest, with its position, source line and hint.
type Diagnostic = diag.Diagnostic

// Diagnostics is the error that [Parse] returns: every fault, in file order.
type Diagnostics = diag.List

// Errorf reports a fault that a later check found. It points at the value of
// keyPath, such as {"rodata", segment.Key, "path"}, or at the nearest key above
// it that the file has. For a Manifest that was not parsed it names only the file.
func (m *Manifest) Errorf(keyPath []string, format string, args ...any) *Diagnostic {
	if m.document == nil {
		return &Diagnostic{File: FileName, Message: fmt.Sprintf(format, args...)}
	}
	for ; len(keyPath) > 0; keyPath = keyPath[:len(keyPath)-1] {
		if node := m.document.Root.Get(keyPath...); node != nil {
			return m.document.At(placeOf(node), format, args...)
		}
	}
	return &Diagnostic{File: m.document.Source.Name, Message: fmt.Sprintf(format, args...)}
}
