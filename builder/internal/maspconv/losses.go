package maspconv

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
)

// The kinds of loss. They are the words of `export --drop`.
const (
	LostRodata       = "rodata"
	LostStart        = "start"
	LostVendored     = "vendored"
	LostDependencies = "dependencies"
	LostMidenVersion = "miden-version"
	LostDocs         = "docs"
	LostFiles        = "files"
)

// listed is how many things of a kind one loss names.
const listed = 4

// A Loss is a part of a package that a .masp cannot hold.
type Loss struct{ Kind, What string }

func (ex *exporter) lose(kind, format string, args ...any) {
	ex.Losses = append(ex.Losses, Loss{kind, fmt.Sprintf(format, args...)})
}

// loseState reports what pkg counts on being done before its code runs. For a
// dependency that holds too, since no .masp of it can do them either.
func (ex *exporter) loseState(pkg *codec.Package) {
	m, owner := pkg.Manifest(), ""
	if pkg != ex.pkg {
		owner = " of " + m.ID()
	}
	var bases []string
	for _, s := range pkg.Segments() {
		bases = append(bases, fmt.Sprintf("%#x", s.Base))
	}
	if len(bases) > 0 {
		ex.lose(LostRodata, "the rodata%s at %s: a .masp has no memory segments, so the code would find zeros there", owner, diag.Abridge(bases, listed, ", "))
	}
	if m.Kind == manifest.Library && !m.Start.IsZero() {
		ex.lose(LostStart, "the start procedure%s, %s: nothing would call it before the library is used", owner, m.Start)
	}
}

func (ex *exporter) findLosses() error {
	ex.loseState(ex.pkg)
	version := ex.Package.Forest().Version()
	stated, statedErr := semreq.ParseVersion(ex.manifest.MidenVersion)
	implied, impliedErr := semreq.ParseVersion(version.MinVM())
	if statedErr == nil && impliedErr == nil && semreq.Compare(stated, implied) > 0 {
		ex.lose(LostMidenVersion, "the miden-version, %s: every VM that reads MAST %s would load the package", stated, version)
	}

	extras, err := ex.pkg.Extras()
	if err != nil {
		return err
	}
	carried := map[string]bool{maspmeta.Path: true, maspmeta.ForestPath: true, maspmeta.DebugPath: true}
	for _, s := range ex.meta.Sections {
		carried[s.Path] = true
	}
	var docs, files []string
	for _, e := range extras {
		switch {
		case carried[e.Path]:
		case strings.HasPrefix(e.Path, codec.VendorFolder) && strings.HasSuffix(strings.TrimSuffix(e.Path, ".minisig"), ".mpkg"):
		case strings.HasPrefix(e.Path, codec.DocsFolder):
			docs = append(docs, "etc/"+e.Path)
		default:
			files = append(files, "etc/"+e.Path)
		}
	}
	if len(docs) > 0 {
		ex.lose(LostDocs, "the docs: %s", diag.Abridge(docs, listed, ", "))
	}
	if len(files) > 0 {
		ex.lose(LostFiles, "files that are not among the [sections] of etc/%s: %s", maspmeta.Path, diag.Abridge(files, listed, ", "))
	}
	return nil
}
