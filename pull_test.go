package midenpkg_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func TestPublishedPackagesKeepTheirMidenIdentity(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	inputs := []builder.Input{{Path: "testdata/projects/geometry.masp"}, {Path: "testdata/projects/arith.masp"}}
	var paths []string
	for _, built := range testenv.Must(builder.BuildAll(ctx, inputs, builder.Options{Output: dir})) {
		paths = append(paths, built.Path)
	}
	r, cache := testenv.Must(registry.Open(t.TempDir(), registry.Options{})), vendorcache.New(t.TempDir())
	testenv.Must(midenpkg.Publish(ctx, paths, midenpkg.PublishOptions{Registry: r, Cache: cache}))

	pulled := testenv.Must(midenpkg.Pull(ctx, "geometry", midenpkg.PullOptions{Dir: dir, MASP: true, Registry: r, Cache: cache}))
	if len(pulled) != len(inputs) {
		t.Fatalf("pulled %+v", pulled)
	}
	empty := testenv.Must(registry.Open(t.TempDir(), registry.Options{}))
	for i, p := range pulled {
		original := testenv.Must(midenpkg.Inspect(inputs[i].Path, midenpkg.InspectOptions{}))
		if got := testenv.Must(midenpkg.Inspect(p.Path, midenpkg.InspectOptions{})); *got.Digest != *original.Digest || filepath.Base(p.Path) != filepath.Base(inputs[i].Path) {
			t.Errorf("%s has the Miden digest %s, want %s", p.Path, got.Digest, original.Digest)
		}
		m := testenv.Must(r.FindMidenDigest(ctx, p.Name, *original.Digest))
		if !m.LoadsOn("0.35.0") || m.LoadsOn("0.29.0") || m.LoadsOn("9.0.0") {
			t.Errorf("%s is said to load on the wrong releases", m.ID())
		}

		// The folder finds it by each digest and by a procedure's root, and so does the cache alone.
		root := testenv.Must(masp.Decode(testenv.Must(os.ReadFile(p.Path)))).Forest().Roots()
		own := root[slices.IndexFunc(root, func(r mast.Root) bool { return !r.External })].Digest
		for by, digest := range map[string]mast.Digest{"digest": mast.Digest(p.Digest), "Miden digest": *original.Digest, "procedure root": own} {
			for _, results := range []*registry.Results{testenv.Must(r.SearchDigest(ctx, digest, nil)), testenv.Must(empty.SearchDigest(ctx, digest, cache))} {
				if len(results.Matches) != 1 || results.Matches[0].Name != p.Name || results.Matches[0].By != by {
					t.Errorf("the %s of %s finds %+v", by, p.Name, results)
				}
			}
		}
	}
}

func TestPullWarnsOfAYankOnce(t *testing.T) {
	ctx := t.Context()
	built := testenv.Must(builder.BuildAll(ctx, []builder.Input{{Path: "testdata/projects/arith.masp"}}, builder.Options{Output: t.TempDir()}))[0]
	r, cache := testenv.Must(registry.Open(t.TempDir(), registry.Options{})), vendorcache.New(t.TempDir())
	testenv.Must(midenpkg.Publish(ctx, []string{built.Path}, midenpkg.PublishOptions{Registry: r, Cache: cache}))
	_, _, err := r.SetYank(ctx, built.Name, built.Version, &registry.Yank{Reason: "it overflows"})
	testenv.Check(t, err)
	for _, asMASP := range []bool{false, true} {
		var warnings string
		testenv.Must(midenpkg.Pull(ctx, built.Name, midenpkg.PullOptions{
			Requirement: built.Version, Dir: t.TempDir(), MASP: asMASP, Registry: r, Cache: cache,
			Warn: func(warning string) { warnings += warning + "\n" },
		}))
		if strings.Count(warnings, "it overflows") != 1 {
			t.Errorf("with MASP %t the warnings are %q", asMASP, warnings)
		}
	}
}
