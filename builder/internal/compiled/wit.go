package compiled

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing/fstest"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/builder/internal/witgen"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/wit"
)

const witDepsFolder = "deps"

// makeWIT takes the package's own WIT where that builds, and else describes the exports.
func (p *Package) makeWIT(upstream *masp.Package) error {
	i := slices.IndexFunc(upstream.Sections, func(s masp.Section) bool { return s.ID == maspmeta.WITSection })
	if i < 0 {
		if p.Input.WITDeps != "" {
			p.warnf("%s is not copied: %s has no WIT of its own", p.Input.WITDeps, p.Input.File)
		}
		return p.generateWIT(upstream)
	}
	if err := p.readWITDeps(); err != nil {
		return err
	}
	lacksBase, err := p.adoptWIT(upstream.Sections[i].Data)
	switch {
	case err == nil:
		return nil
	case p.Input.WITDeps != "":
		return fmt.Errorf("the WIT in %s does not build with %s: %w", p.Input.File, p.Input.WITDeps, err)
	case !lacksBase: // the compiler's WIT needs that package and never includes it, which is no fault
		reason, _, _ := strings.Cut(err.Error(), "\n")
		p.warnf("the WIT of %s is made from its exports, since its own does not build: %s; "+
			"if that lacks another WIT package, `midenpkg import --wit-deps` supplies it", p.Input.File, reason)
	}
	return p.generateWIT(upstream)
}

// adoptWIT checks the package's own WIT, and declares the packages that it uses.
func (p *Package) adoptWIT(text []byte) (lacksBase bool, err error) {
	if !utf8.Valid(text) || slices.Contains(text, 0) {
		return false, errors.New("the section is not text")
	}
	folder := fstest.MapFS{source.WITFile: {Data: text}}
	for name, data := range p.WITDeps {
		folder[name] = &fstest.MapFile{Data: data}
	}
	pkg, err := wit.Load(folder, source.WITFile, wit.Options{Deps: witDepsFolder, Supply: func(name wit.PackageName) ([]byte, error) {
		lacksBase = lacksBase || source.DependencyOn(name).Name == dependency.BaseWIT
		return nil, nil
	}})
	if err != nil {
		return lacksBase, err
	}
	component, err := pkg.Encode()
	if err != nil {
		return false, err
	}
	var used []manifest.Dependency
	for _, name := range pkg.Dependencies() {
		d := source.DependencyOn(name)
		if d.Name = strings.ToLower(d.Name); !slices.ContainsFunc(used, func(other manifest.Dependency) bool { return other.Name == d.Name }) {
			used = append(used, d)
		}
		if err := manifest.CheckName(d.Name); err != nil {
			return false, err
		}
	}
	for _, d := range used {
		if !slices.ContainsFunc(p.Manifest.Dependencies, func(recorded manifest.Dependency) bool { return recorded.Name == d.Name }) {
			p.setDependency(d.Name, d)
			p.Meta.WITOnly = append(p.Meta.WITOnly, d.Name)
		}
	}
	p.WIT, p.OwnWIT, p.Component = text, true, component
	return false, nil
}

// witVersion returns the version that the WIT gives itself, or "".
func (p *Package) witVersion() string {
	pkg, err := wit.Decode(p.Component)
	if err != nil {
		return ""
	}
	return pkg.Name().Version
}

// readWITDeps reads what a folder of WIT dependencies can hold: files, and folders of files.
func (p *Package) readWITDeps() error {
	if p.Input.WITDeps == "" {
		return nil
	}
	folder, budget := os.DirFS(p.Input.WITDeps), int64(wit.MaxInputSize)
	p.WITDeps = map[string][]byte{}
	var names []string
	for _, pattern := range []string{"*.wit", "*.wat", "*.wasm", "*/*.wit"} {
		found, _ := fs.Glob(folder, pattern) // fails only for a bad pattern
		names = append(names, found...)
	}
	if len(names) == 0 {
		return diag.WithHint(fmt.Errorf("%s is not a folder that holds WIT", p.Input.WITDeps),
			"name a folder of .wit files, or of one folder for each package")
	}
	for _, name := range names {
		info, err := fs.Stat(folder, name)
		if err != nil || !info.Mode().IsRegular() {
			continue // loading reports the package as missing
		}
		if budget -= info.Size(); budget < 0 {
			return fmt.Errorf("the WIT in %s is %w of %d bytes", p.Input.WITDeps, codec.ErrTooLarge, wit.MaxInputSize)
		}
		data, err := fs.ReadFile(folder, name)
		if err != nil {
			return fmt.Errorf("%s: %w", p.Input.WITDeps, err)
		}
		p.WITDeps[path.Join(witDepsFolder, name)] = data
	}
	return nil
}

func (p *Package) generateWIT(upstream *masp.Package) error {
	exports := upstream.Library
	if exports == nil {
		exports = upstream.Exports
	}
	var firstErr error
	for _, detail := range []witgen.Detail{witgen.Signatures, witgen.NamesOnly, witgen.WorldOnly} {
		text, renames := witgen.Generate(p.Manifest, exports, detail)
		pkg, err := wit.Parse(source.WITFile, []byte(text), wit.Options{})
		if err == nil {
			p.Component, err = pkg.Encode()
		}
		if err != nil {
			if firstErr == nil {
				firstErr = err
			}
			continue
		}
		if firstErr != nil {
			reason, _, _ := strings.Cut(firstErr.Error(), "\n")
			lacking := map[witgen.Detail]string{witgen.NamesOnly: "signatures", witgen.WorldOnly: "exports"}[detail]
			p.warnf("the WIT of %s leaves out the %s, which are more than WIT can hold (%s); etc/masp.toml has them", p.Input.File, lacking, reason)
		}
		p.WIT, p.Renames = []byte(text), append(p.Renames, renames...)
		return nil
	}
	return firstErr
}
