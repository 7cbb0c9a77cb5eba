package model

import (
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A Pos is a stretch of WIT text. It is zero in what was read from a binary.
type Pos struct {
	Source         *diag.Source
	Offset, Length int32
}

// In returns the position that stands for a whole file.
func In(fileName string) Pos { return Pos{Source: &diag.Source{Name: fileName}, Offset: -1} }

// Errorf reports a fault at p.
func (p Pos) Errorf(format string, args ...any) *diag.Diagnostic {
	if p.Source != nil && p.Offset >= 0 {
		return p.Source.At(int(p.Offset), int(p.Length), format, args...)
	}
	fault := &diag.Diagnostic{Message: fmt.Sprintf(format, args...)}
	if p.Source != nil {
		fault.File = p.Source.Name
	}
	return fault
}
