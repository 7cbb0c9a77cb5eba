package source

import (
	"context"
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// loadCode returns the canonical forest of everything in lib/.
func (b *Build) loadCode(ctx context.Context) (*mast.Forest, error) {
	files, err := b.listCode()
	if err != nil {
		return nil, err
	}
	forests, faults := make([]*mast.Forest, len(files)), make([]error, len(files))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, file := range files {
		group.Go(func() error {
			if ctx.Err() == nil {
				forests[i], faults[i] = b.readForest(file, len(files) == 1)
			}
			return ctx.Err()
		})
	}
	if err := errors.Join(group.Wait(), errors.Join(faults...)); err != nil {
		return nil, err
	}
	if err := b.checkOneVersion(files, forests); err != nil {
		return nil, err
	}
	forest, err := mast.Merge(forests...)
	if err != nil {
		return nil, b.folder.Fault(layout.CodeFolder, err)
	}
	return forest, b.checkMidenVersion(forest)
}

func (b *Build) listCode() ([]string, error) {
	entries, err := b.folder.list(layout.CodeFolder, isHidden)
	var files []string
	for _, e := range entries {
		switch name := b.folder.name(e.path); {
		case e.IsDir():
			b.warnf("%s is left out: code must lie directly in %s/", name, layout.CodeFolder)
		case b.isCode(e):
			files = append(files, e.path)
		case strings.EqualFold(path.Ext(e.path), ".masm"):
			b.warnf("%s is left out: it is source text; assemble it, and put the result in %s/", name, layout.CodeFolder)
		default:
			b.warnf("%s is left out: it is not a MAST forest or a Miden package", name)
		}
	}
	return files, err
}

func hasCodeExtension(file string) bool {
	return slices.Contains([]string{layout.CodeExtension, ".masp", ".masl", ".masb"}, strings.ToLower(path.Ext(file)))
}

// isCode also trusts the extension, so that a damaged file is an error and not left out.
func (b *Build) isCode(e entry) bool {
	if hasCodeExtension(e.path) {
		return true
	}
	kind, err := filekind.OfContent(b.folder.data(e))
	return err != nil || kind == filekind.Forest || kind == filekind.Masp
}

func (b *Build) readForest(file string, alone bool) (*mast.Forest, error) {
	data, err := b.folder.read(file, codec.MaxForestBytes)
	if err != nil {
		return nil, err
	}
	forest, err := masp.ReadForest(data)
	if err != nil {
		return nil, b.folder.Fault(file, err)
	}
	named, err := mast.ParseDigest(strings.TrimSuffix(path.Base(file), path.Ext(file)))
	if err == nil && !alone && !named.IsZero() && !slices.ContainsFunc(forest.Roots(), func(r mast.Root) bool { return r.Digest == named }) {
		return nil, diag.WithHint(b.folder.Fault(file, errors.New("the file is named for a root that it does not hold")),
			"`midenpkg inspect` lists its roots; if the code is right, rename the file")
	}
	return forest, nil
}

func (b *Build) checkOneVersion(files []string, forests []*mast.Forest) error {
	for i, forest := range forests {
		if first, v := forests[0].Version(), forest.Version(); v != first {
			return diag.WithHint(fmt.Errorf("%w: %s is MAST %s (VM %s), and %s is MAST %s (VM %s)", mast.ErrMixedVersions,
				b.folder.name(files[0]), first, first.VMReleases(), b.folder.name(files[i]), v, v.VMReleases()),
				"assemble all the code with one release of the VM")
		}
	}
	return nil
}

// checkMidenVersion holds the manifest's minimum against the releases that read the code.
func (b *Build) checkMidenVersion(forest *mast.Forest) error {
	stated, err := semreq.ParseVersion(b.manifest.MidenVersion)
	if err != nil || forest.NumNodes() == 0 {
		return nil //nolint:nilerr // the manifest states none
	}
	readers := release.ReadingForest(uint8(forest.Version()))
	if len(readers.From(b.manifest.MidenVersion)) == 0 {
		advice := "assemble the code with that release, or lower miden-version"
		if !release.Newest().Latest().Satisfies(b.manifest.MidenVersion) {
			advice = "that release is not known to this midenpkg; lower miden-version, or " + release.UpdateAdvice
		}
		return b.manifest.Errorf([]string{"package", "miden-version"}, "miden-version is %s, but the code is MAST %s, for Miden VM %s", stated, forest.Version(), readers).
			WithHint("%s", advice)
	}
	if first := readers.First().Earliest().Version; stated.Major() < first.Major() || stated.Major() == first.Major() && stated.Minor() < first.Minor() {
		b.warnf("miden-version is %s, but the code is MAST %s, which no VM before %s reads", stated, forest.Version(), first)
	}
	return nil
}

// startFault shows the manifest line, and then the list of roots, which a diagnostic's one line cannot hold.
func (b *Build) startFault(fault *codec.StartError) error {
	key := []string{"lib", "start"}
	if b.manifest.Kind == manifest.Program {
		key = []string{"bin", "entrypoint"}
	}
	return errors.Join(b.manifest.Errorf(key, "the %s must be one of the package's own roots", key[1]), fault)
}
