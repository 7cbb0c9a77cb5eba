package maspconv

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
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

// lose keeps each loss to one line, whatever the names in it hold.
func (ex *exporter) lose(kind, format string, args ...any) {
	ex.Losses = append(ex.Losses, Loss{kind, safetext.Line(fmt.Sprintf(format, args...))})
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
	if len(bases) > 0 && !ex.opts.LoadRodata {
		ex.lose(LostRodata, "the rodata%s at %s: a .masp has no memory segments, so the code would find zeros there", owner, diag.Abridge(bases, listed, ", "))
	}
	if m.Kind == manifest.Library && !m.Start.IsZero() {
		ex.lose(LostStart, "the start procedure%s, %s: nothing would call it before the library is used", owner, m.Start)
	}
}

// loseRecordsOf takes over the records that a dependency lacks, since its Miden digest covers them.
func (ex *exporter) loseRecordsOf(other *exporter) {
	for _, loss := range other.Losses {
		if loss.Kind == LostDependencies {
			ex.lose(LostDependencies, "in %s, %s", other.manifest.ID(), loss.What)
		}
	}
}

// loseMinimum reports a miden-version that says more than the choice of a container does.
func (ex *exporter) loseMinimum() {
	stated, version := ex.manifest.MidenVersion, ex.own.forest.Version()
	readers := containerReaders(ex.Package.Format, version)
	if ex.opts.VM != nil || readers.First().Earliest().Satisfies(stated) || readers.From(stated).First() != nil && readers.From(stated).First().First == stated {
		return
	}
	ex.lose(LostMidenVersion, "the miden-version, %s: every VM that reads MAST %s in MASP %s would load the package", stated, version, ex.Package.Format)
}

func (ex *exporter) findLosses() error {
	ex.loseState(ex.pkg)
	ex.loseMinimum()

	extras, err := ex.pkg.Extras()
	if err != nil {
		return err
	}
	carried := map[string]bool{maspmeta.Path: true}
	// What only describes the package is no loss to a VM.
	if m := ex.manifest; supplement.Encode(m) != nil {
		carried[supplement.Path] = true
		carried[strings.TrimPrefix(m.About.Readme, "etc/")] = true
	}
	for _, path := range keptPaths(ex.meta) {
		carried[path] = true
	}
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
