package compiled

import (
	"regexp"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/builder/internal/witgen"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
)

// keepAuthorsWIT takes component.wit out of files unless the folder's is as import wrote it.
func (p *Package) keepAuthorsWIT(f *Folder, files map[string][]byte) {
	present, err := f.read(source.WITFile)
	before := f.importedWIT()
	// An update that was killed may have written the new text already.
	if err == nil && (sameWIT(p.WIT, present) || slices.ContainsFunc(before, func(text []byte) bool { return sameWIT(text, present) })) {
		return
	}
	delete(files, source.WITFile)
	if !slices.ContainsFunc(before, func(text []byte) bool { return sameWIT(text, p.WIT) }) {
		const beside = source.WITFile + ".new"
		files[beside] = p.WIT
		p.warnf("the exports have changed, and the WIT in %s is kept because it is not as import wrote it; %s describes the new code", f.Dir, beside)
	}
}

// importedWIT returns the texts that import may have written for the old code.
func (f *Folder) importedWIT() (texts [][]byte) {
	for _, s := range f.Meta.Sections {
		if text, err := f.read(layout.ExtrasFolder + "/" + s.Path); s.ID == maspmeta.WITSection && err == nil {
			texts = append(texts, text)
		}
	}
	exports := make([]masp.Export, len(f.Meta.Exports))
	for i, e := range f.Meta.Exports {
		exports[i] = e.Export
	}
	text, _ := witgen.Generate(f.Manifest, exports, witgen.Signatures)
	return append(texts, []byte(text))
}

// ownNames matches what generated WIT takes from the manifest, which the author may have renamed.
var ownNames = regexp.MustCompile(`(?m)^(package|world) \S+`)

func sameWIT(a, b []byte) bool {
	plain := func(data []byte) string {
		text, _ := textfile.Decode(source.WITFile, data) // what does not decode is unlike any WIT
		return strings.TrimSpace(ownNames.ReplaceAllString(text, "$1"))
	}
	return plain(a) == plain(b)
}
