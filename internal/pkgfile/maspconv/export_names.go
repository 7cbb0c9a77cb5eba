package maspconv

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// exports binds every procedure to its root, and fills the lists that the format has.
func (ex *exporter) exports() error {
	p, meta := ex.Package, ex.meta
	named := slices.Clone(meta.Exports)
	switch {
	case ex.manifest.Kind == manifest.Program:
		entry, err := ex.entry()
		if err != nil {
			return err
		}
		if ex.row.Container.Artifact {
			bound, err := ex.bind([]maspmeta.Export{entry})
			if err != nil {
				return err
			}
			p.Program = &masp.Program{Entry: *bound[0].Node, Kernel: meta.Program.Kernel}
		} else if meta.Entry() < 0 {
			named = append(named, entry)
		}
	case !meta.Digest.IsZero() || len(ex.own.byDigest) == 0: // imported as it is, or nothing to name
	case !slices.ContainsFunc(named, func(e maspmeta.Export) bool { return e.Kind == masp.ProcedureExport }):
		named = append(named, ex.nameEveryRoot()...)
	}

	var err error
	if p.Exports, err = ex.bind(named); err != nil {
		return err
	}
	switch {
	case ex.row.Container.Modules:
		ex.listModules()
	case p.Program == nil:
		p.Library = p.Exports
	}
	if meta.Listed != nil && p.Library != nil {
		p.Exports, err = ex.bind(meta.Listed)
	}
	return err
}

func (ex *exporter) listModules() {
	p := ex.Package
	if p.Modules = ex.meta.Modules; p.Modules == nil {
		p.Modules = impliedModules(p.Exports)
	}
	p.Entrypoint = ex.meta.Program.Path
	if i := slices.IndexFunc(p.Exports, func(e masp.Export) bool { return masmpath.IsMain(e.Path) }); i >= 0 && p.Entrypoint == "" {
		p.Entrypoint = p.Exports[i].Path
	}
}

// entry returns the export for the manifest's entrypoint.
func (ex *exporter) entry() (maspmeta.Export, error) {
	meta, start := ex.meta, ex.manifest.Start
	if meta.Program.Path != "" && !ex.row.Container.Modules {
		return maspmeta.Export{}, diag.WithHint(fmt.Errorf("a MASP %s program can start only at %s", ex.Package.Format, masmpath.Main),
			`remove "path" from [program] in etc/%s`, maspmeta.Path)
	}
	if i := meta.Entry(); i >= 0 {
		if e := meta.Exports[i]; e.Digest != start {
			return e, meta.Errorf(e, "the root of %s is not the manifest's entrypoint, %s", e.Path, start)
		}
		return meta.Exports[i], nil
	}
	e := maspmeta.Export{Export: masp.Export{Path: cmp.Or(meta.Program.Path, masmpath.Main), Digest: start}, Variant: meta.Program.Variant}
	if e.Variant == "" && ex.own.isAmbiguous(start) { // the one that the VM finds by digest
		e.Variant = ex.own.variant(ex.own.byDigest[start][0].Node)
	}
	return e, nil
}

// nameEveryRoot serves a library whose author has named nothing. The VM calls by digest, so it still runs.
func (ex *exporter) nameEveryRoot() (exports []maspmeta.Export) {
	const nameBytes = 8
	module, seen := maspmeta.Module(ex.manifest), map[string]bool{}
	for _, root := range ex.own.forest.Roots() {
		e, name := maspmeta.Export{Export: masp.Export{Digest: root.Digest}}, "proc_"+hex.EncodeToString(root.Digest[:nameBytes])
		if ex.own.isAmbiguous(root.Digest) {
			e.Variant = ex.own.variant(root.Node)
			name += "_" + e.Variant
		}
		e.Path = masmpath.Join(module, name)
		if !seen[name] {
			seen[name] = true
			exports = append(exports, e)
		}
	}
	ex.warnf("no procedure has a name, so every root is exported under one made from its digest, such as %s; etc/%s can name them",
		exports[0].Path, maspmeta.Path)
	return exports
}

// bind gives each procedure its node in the forest that is written, and sorts the list.
func (ex *exporter) bind(named []maspmeta.Export) ([]masp.Export, error) {
	old := map[string]masp.Export{}
	if ex.kept != nil {
		for _, e := range slices.Concat(ex.kept.Exports, ex.kept.Library) {
			old[e.Path] = e
		}
	}
	var faults diag.List
	exports := make([]masp.Export, len(named))
	for i, e := range named {
		exports[i] = e.Export
		if e.Kind != masp.ProcedureExport || len(faults) == tomltree.MaxFaults {
			continue
		}
		node, fault := ex.pickRoot(e)
		if fault != nil {
			faults = append(faults, fault)
			continue
		}
		node = ex.to.counterpart(ex.from, node)
		exports[i].Node = &node
		// The imported file tells apart roots that are otherwise alike, and the Miden digest covers its choice.
		was, known := old[e.Path]
		if known && was.Digest == e.Digest && ex.to.counterpart(ex.to, *cmp.Or(was.Node, &ex.to.byDigest[e.Digest][0].Node)) == node {
			exports[i].SourceNode = was.SourceNode
			if was.Node != nil || ex.row.Container.Modules {
				exports[i].Node = was.Node
			}
		}
	}
	slices.SortFunc(exports, func(a, b masp.Export) int { return strings.Compare(a.Path, b.Path) })
	return exports, faults.Err()
}

// pickRoot returns the node of e in the package's own forest.
func (ex *exporter) pickRoot(e maspmeta.Export) (uint32, *diag.Diagnostic) {
	roots := ex.own.byDigest[e.Digest]
	switch {
	case len(roots) == 0:
		return 0, ex.meta.Errorf(e, "%s is %s, which is not a root of the code", e.Path, e.Digest).
			WithHint("`midenpkg inspect` lists the roots")
	case e.Variant == "" && !ex.own.isAmbiguous(e.Digest):
		return roots[0].Node, nil
	}
	variants := ex.own.variants(e.Digest)
	if node, ok := variants[e.Variant]; ok {
		return node, nil
	}
	const mostChoices, mostCodes = 8, 3
	choices := slices.Sorted(maps.Keys(variants))
	choices = choices[:min(len(choices), mostChoices)]
	for i, variant := range choices {
		choices[i] = fmt.Sprintf("%q, with error codes %v", variant, ex.own.firstErrorCodes(variants[variant], mostCodes))
	}
	problem := fmt.Sprintf("no root of %s has the variant %s", e.Path, e.Variant)
	if e.Variant == "" {
		problem = fmt.Sprintf("%s could be any of %d roots that differ only in their error codes", e.Path, len(variants))
	}
	return 0, ex.meta.Errorf(e, "%s", problem).WithHint("set its variant to %s", strings.Join(choices, " or to "))
}

// CheckNames reports the faults that would stop an export in the etc/masp.toml of a folder being built.
func CheckNames(meta *maspmeta.File, forest *mast.Forest) error {
	own := indexRoots(forest, nil)
	_, err := (&exporter{meta: meta, own: own, from: own, to: own}).bind(slices.Concat(meta.Exports, meta.Listed))
	return err
}
