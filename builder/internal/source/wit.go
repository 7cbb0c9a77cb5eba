package source

import (
	"context"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/wit"
)

// LoadWIT reads the given forms of the WIT. It resolves dependencies only if the WIT needs them.
func (f *Folder) LoadWIT(ctx context.Context, forms, features []string, opts Options) (*wit.Package, error) {
	if !f.Has(manifest.FileName) {
		return f.loadWIT(forms, features, nil)
	}
	b := &Build{folder: f, opts: opts}
	features = slices.Concat(features, f.witFeatures())
	defer func() {
		if b.dependencies != nil {
			b.dependencies.close()
		}
	}()
	resolve := sync.OnceValues(func() (_ *dependencies, err error) {
		if b.manifest, err = readManifest(f); err != nil {
			return nil, err
		}
		return b.resolveDependencies(ctx)
	})
	return f.loadWIT(forms, features, func(namespace, name string) ([]byte, string, error) {
		resolved, err := resolve()
		if err != nil {
			return nil, "", err
		}
		return resolved.supplyWIT(namespace, name)
	})
}

// witFeatures returns the features that the manifest turns on. Faults in the
// manifest are left to a build, since the WIT may need nothing from it.
func (f *Folder) witFeatures() []string {
	m, err := readManifest(f)
	if err != nil {
		return nil
	}
	return m.WITFeatures
}

// compilerWITFolder is where the templates of Miden's compiler keep their WIT.
const compilerWITFolder = "wit"

// adviceOnOtherWIT says how to use WIT that lies where a build does not look, or returns "".
func (f *Folder) adviceOnOtherWIT() string {
	if entries, _ := fs.ReadDir(f.root.FS(), compilerWITFolder); slices.ContainsFunc(entries, isWIT) {
		return fmt.Sprintf("a build does not read %s/; run `midenpkg wit encode %[1]s -o %s` in that folder, or move the text to %s and its dependencies to %s/",
			compilerWITFolder, layout.Component, WITFile, witDepsFolder)
	}
	entries := f.topEntries()
	if i := slices.IndexFunc(entries, isOtherWIT); i >= 0 {
		return fmt.Sprintf("rename %s to %s", entries[i].Name(), WITFile)
	}
	return ""
}

func isWIT(e fs.DirEntry) bool { return !e.IsDir() && path.Ext(e.Name()) == ".wit" }

// ExistingWIT returns the folder's WIT, or nil if it has none. WIT under another name
// is an error, lest the sample interface be packed in place of the author's own.
func (f *Folder) ExistingWIT() (*wit.Package, error) {
	if forms := f.WITForms(); len(forms) > 0 {
		return f.loadWIT(forms, nil, nil)
	}
	entries := f.topEntries()
	i := slices.IndexFunc(entries, isOtherWIT)
	if i < 0 {
		if advice := f.adviceOnOtherWIT(); advice != "" {
			return nil, diag.WithHint(fmt.Errorf("the WIT in %s would be left out", f.name(compilerWITFolder)), "%s", advice)
		}
		return nil, nil
	}
	return nil, diag.WithHint(fmt.Errorf("%s would be left out: a package's WIT text is in %s", f.name(entries[i].Name()), WITFile),
		"rename it; or for several files, write component.wasm with `midenpkg wit encode`")
}
