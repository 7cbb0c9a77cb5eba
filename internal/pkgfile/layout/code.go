package layout

import (
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/mast"
)

// CodeExtension ends the name of each file in CodeFolder.
const CodeExtension = ".mast"

// Each root's file repeats the nodes it shares with others, so a small forest
// can split into a huge folder.
const (
	MaxSplitBytes = 1 << 30
	MaxSplitFiles = 250_000
)

// CodePath is where the roots with a digest are unpacked.
func CodePath(root mast.Digest) string { return CodeFolder + "/" + root.String() + CodeExtension }

// CheckSplit reports whether the code of p fits the limits once split. It is
// for a caller that must know before it acts on the first file.
func CheckSplit(p *codec.Package) error {
	forest, err := p.Forest()
	if err != nil {
		return err
	}
	// A part of a canonical forest is no larger than the whole.
	if roots := int64(len(forest.Roots())); roots <= MaxSplitFiles && roots*p.Sections().Forest.Size <= MaxSplitBytes {
		return nil
	}
	return listCode(p, func(File) bool { return true })
}

func listCode(p *codec.Package, yield func(File) bool) error {
	forest, err := p.Forest()
	if err != nil {
		return err
	}
	var files, size int64
	for root, part := range forest.Split(p.Manifest().Start) {
		file := generated(CodePath(root), part.Encode())
		if files, size = files+1, size+file.Size; files > MaxSplitFiles || size > MaxSplitBytes {
			return fmt.Errorf("split by root, the code is %w of %d files or %d bytes", codec.ErrTooLarge, MaxSplitFiles, MaxSplitBytes)
		}
		if !yield(file) {
			break
		}
	}
	return nil
}
