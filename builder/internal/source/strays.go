package source

import (
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/mast"
)

// topEntries lists the top of the folder, for advice only: nothing there need be readable.
func (f *Folder) topEntries() []fs.DirEntry {
	entries, _ := fs.ReadDir(f.root.FS(), ".")
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return isHidden(e.Name()) })
}

func isOtherWIT(e fs.DirEntry) bool {
	return isWIT(e) && !strings.EqualFold(e.Name(), WITFile)
}

// warnOfStrays names what was probably meant for the package, but lies where a build does not look.
func (b *Build) warnOfStrays(forest *mast.Forest) {
	for _, e := range b.folder.topEntries() {
		name, lower := b.folder.name(e.Name()), strings.ToLower(e.Name())
		switch {
		case slices.Contains([]string{layout.CodeFolder, layout.RodataFolder, layout.ExtrasFolder}, lower):
			if !b.folder.Has(lower) && (lower != layout.RodataFolder || b.manifest.Rodata == nil) {
				b.warnf("%s is left out: the folder must be called %s", name, lower)
			}
		case isOtherWIT(e) && b.folder.Has(WITFile):
			b.warnf("%s is left out: of the WIT files here, only %s is read", name, WITFile)
		case hasCodeExtension(e.Name()) && forest.NumNodes() == 0:
			b.warnf("%s is left out, and the package has no code: code must lie in %s/", name, layout.CodeFolder)
		}
	}
}

// A Git LFS pointer is three short lines. Files of other sizes need not be opened to rule it out.
const (
	shortestPointer = 120
	longestPointer  = 200
)

func isPointer(data *io.SectionReader) bool {
	if data.Size() < shortestPointer || data.Size() > longestPointer {
		return false
	}
	kind, _ := filekind.OfContent(io.NewSectionReader(data, 0, data.Size()))
	return kind == filekind.Pointer
}

// warnOfPointer is for rodata and extras, which may hold any bytes, so that nothing else would notice.
func (b *Build) warnOfPointer(path string, data *io.SectionReader) {
	if isPointer(data) {
		b.warnf("%s is a Git LFS pointer, and is packed as it is; `git lfs pull` gets the real file", b.folder.name(path))
	}
}
