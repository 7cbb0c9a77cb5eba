package source

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/wit"
)

// LoadWIT reads the given forms of the WIT. It resolves dependencies only if the WIT needs them.
func (f *Folder) LoadWIT(ctx context.Context, forms, features []string, opts Options) (*wit.Package, error) {
	if !f.Has(manifest.FileName) {
		return f.loadWIT(forms, features, nil)
	}
	b := &Build{folder: f, opts: opts}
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

// ExistingWIT returns the folder's WIT, or nil if it has none. WIT under another name
// is an error, lest the sample interface be packed in place of the author's own.
func (f *Folder) ExistingWIT() (*wit.Package, error) {
	if forms := f.WITForms(); len(forms) > 0 {
		return f.loadWIT(forms, nil, nil)
	}
	entries := f.topEntries()
	i := slices.IndexFunc(entries, isOtherWIT)
	if i < 0 {
		return nil, nil
	}
	return nil, diag.WithHint(fmt.Errorf("%s would be left out: a package's WIT text is in %s", f.name(entries[i].Name()), WITFile),
		"rename it; or for several files, write component.wasm with `midenpkg wit encode`")
}
