package source

import (
	"path"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
)

// addReadme sees that the manifest's readme is among the extras, and returns its path in the
// package. A file outside etc/ is packed at the top of etc/, which is where unpacking puts it.
func (b *Build) addReadme(found *extras) (string, error) {
	written := b.manifest.About.Readme
	if written == "" {
		return "", nil
	}
	fault := func(format string, args ...any) *diag.Diagnostic {
		return b.manifest.Errorf([]string{"package", "readme"}, format, args...)
	}
	if !b.folder.Has(written) {
		return "", fault("there is no %s", b.folder.name(written))
	}
	data, err := b.folder.open(written)
	if err != nil {
		return "", fault("%v", err)
	}
	if behind := secrets.Behind(b.folder.dir, written); len(behind) > 0 {
		return "", fault("the readme would give away a secret: %s", behind[0])
	}
	if data.Size() > supplement.MaxReadmeBytes {
		return "", fault("%s has %d bytes, and the limit is %d", b.folder.name(written), data.Size(), supplement.MaxReadmeBytes)
	}

	if inside, ok := strings.CutPrefix(written, extrasPrefix); ok {
		if !slices.ContainsFunc(found.files, func(f codec.File) bool { return f.Path == inside }) {
			return "", fault("%s is not among the files that are packed", b.folder.name(written)).WithHint("move it to the top of the folder")
		}
		return written, nil
	}
	name := path.Base(written)
	for _, f := range found.files {
		if top, _, _ := strings.Cut(f.Path, "/"); strings.EqualFold(top, name) {
			return "", fault("the readme is packed as %s, but %s is there already", extrasPrefix+name, b.folder.name(extrasPrefix+top)).
				WithHint("rename or remove one of them")
		}
	}
	found.files = append(found.files, codec.File{Path: name, Data: data})
	return extrasPrefix + name, nil
}
