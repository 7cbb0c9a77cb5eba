package builder

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/builder/internal/witgen"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/wit"
)

const (
	importedWIT     = "component.wit"
	importedWITDeps = "deps"
)

// writeComponent takes the package's own WIT where that builds, and else describes the exports.
func (im *folderImport) writeComponent() error {
	i := slices.IndexFunc(im.source.Sections, func(s masp.Section) bool { return s.ID == maspmeta.WITSection })
	if i < 0 {
		if im.opts.WITDeps != "" {
			im.warnf("%s is not copied: the package has no WIT of its own", im.opts.WITDeps)
		}
		return im.generateComponent()
	}
	text := im.source.Sections[i].Data
	if err := cmp.Or(im.write(importedWIT, text), im.copyWITDeps()); err != nil {
		return err
	}
	err := im.adoptComponent(text)
	switch {
	case err == nil:
		im.result.WIT = "section"
		return nil
	case im.opts.WITDeps != "":
		return fmt.Errorf("the WIT in %s does not build with %s: %w", im.file, im.opts.WITDeps, err)
	}
	reason, _, _ := strings.Cut(err.Error(), "\n")
	im.warnf("%s is made from the exports, since the package's own WIT does not build: %s; "+
		"if it lacks another WIT package, such as the SDK's miden:base, --wit-deps supplies it", importedWIT, reason)
	return im.generateComponent()
}

// adoptComponent checks the staged WIT, and declares the packages that it uses.
func (im *folderImport) adoptComponent(text []byte) error {
	if !utf8.Valid(text) || slices.Contains(text, 0) {
		return errors.New("the section is not text")
	}
	pkg, err := wit.Load(os.DirFS(im.stage), importedWIT, wit.Options{Deps: importedWITDeps})
	if err == nil {
		_, err = pkg.Encode()
	}
	if err != nil {
		return err
	}
	m := *im.Manifest
	var names []string
	for _, used := range pkg.Dependencies() {
		name := strings.ToLower(used.Namespace + "/" + used.Name)
		m.Dependencies = append(m.Dependencies, manifest.Dependency{Name: name, Requirement: cmp.Or(used.Version, "*")})
		names = append(names, name)
	}
	slices.SortFunc(m.Dependencies, func(a, b manifest.Dependency) int { return strings.Compare(a.Name, b.Name) })
	if err := m.Validate(); err != nil {
		return err
	}
	*im.Manifest, im.Meta.WITOnly = m, names
	return nil
}

// copyWITDeps copies what a folder of WIT dependencies can hold: files, and folders of files.
func (im *folderImport) copyWITDeps() error {
	if im.opts.WITDeps == "" {
		return nil
	}
	source, budget := os.DirFS(im.opts.WITDeps), int64(wit.MaxInputSize)
	var names []string
	for _, pattern := range []string{"*.wit", "*.wat", "*.wasm", "*/*.wit"} {
		found, _ := fs.Glob(source, pattern) // fails only for a bad pattern
		names = append(names, found...)
	}
	if len(names) == 0 {
		return diag.WithHint(fmt.Errorf("%s is not a folder that holds WIT", im.opts.WITDeps),
			"name a folder of .wit files, or of one folder for each package")
	}
	for _, name := range names {
		info, err := fs.Stat(source, name)
		if err != nil || !info.Mode().IsRegular() {
			continue // loading reports the package as missing
		}
		if budget -= info.Size(); budget < 0 {
			return fmt.Errorf("the WIT in %s is %w of %d bytes", im.opts.WITDeps, codec.ErrTooLarge, wit.MaxInputSize)
		}
		data, err := fs.ReadFile(source, name)
		if err != nil {
			return fmt.Errorf("%s: %w", im.opts.WITDeps, err)
		}
		if err := im.write(path.Join(importedWITDeps, name), data); err != nil {
			return err
		}
	}
	return nil
}

func (im *folderImport) generateComponent() error {
	exports := im.source.Library
	if exports == nil {
		exports = im.source.Exports
	}
	var firstErr error
	for _, detail := range []witgen.Detail{witgen.Signatures, witgen.NamesOnly, witgen.WorldOnly} {
		text, renames := witgen.Generate(im.Manifest, exports, detail)
		pkg, err := wit.Parse(importedWIT, []byte(text), wit.Options{})
		if err == nil {
			_, err = pkg.Encode()
		}
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		if firstErr != nil {
			reason, _, _ := strings.Cut(firstErr.Error(), "\n")
			lacking := map[witgen.Detail]string{witgen.NamesOnly: "signatures", witgen.WorldOnly: "exports"}[detail]
			im.warnf("%s leaves out the %s, which are more than WIT can hold (%s); etc/masp.toml has them", importedWIT, lacking, reason)
		}
		for _, r := range renames {
			im.result.Renames = append(im.result.Renames, Rename(r))
		}
		im.result.WIT = "exports"
		return im.write(importedWIT, []byte(text))
	}
	return firstErr
}
