package vendorcache_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func serve(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func ensure(t *testing.T, cache *vendorcache.Cache, want []byte, fetch func(io.Writer) error) error {
	entry, err := cache.Ensure(t.Context(), pkgtest.Parse(t, want).Digest(), fetch)
	if err != nil {
		return err
	}
	defer entry.Close()
	if got, _ := io.ReadAll(entry.Reader()); !bytes.Equal(got, want) {
		t.Error("the cache gave other bytes")
	}
	return nil
}

func TestOnlyTheWantedPackageGetsIn(t *testing.T) {
	cache, data := vendorcache.New(t.TempDir()), pkgtest.Library(t, "a", "1.0.0")
	for name, fetch := range map[string]func(io.Writer) error{
		"another package": serve(pkgtest.Library(t, "b", "1.0.0")),
		"a cut one":       serve(data[:len(data)-1]),
		"a changed one":   serve(bytes.Replace(data, []byte("1.0.0"), []byte("1.0.1"), 1)),
		"a failed fetch":  func(w io.Writer) error { return errors.Join(serve(data)(w), io.ErrClosedPipe) },
	} {
		if ensure(t, cache, data, fetch) == nil {
			t.Errorf("%s got in", name)
		}
	}
	if left, _ := filepath.Glob(filepath.Join(cache.Dir(), "v1", "*", "*")); len(left) != 1 || filepath.Base(left[0]) != "lock" {
		t.Errorf("left behind: %q", left)
	}
}

func TestOneOfManyFetches(t *testing.T) {
	cache, data := vendorcache.New(t.TempDir()), pkgtest.Library(t, "a", "1.0.0")
	var fetches atomic.Int32
	var group sync.WaitGroup
	for range 16 {
		group.Go(func() {
			if err := ensure(t, cache, data, func(w io.Writer) error { fetches.Add(1); return serve(data)(w) }); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if fetches.Load() != 1 {
		t.Errorf("%d fetches", fetches.Load())
	}
}

func TestDamageIsFoundNeverUsedAndMended(t *testing.T) {
	cache := vendorcache.New(t.TempDir())
	sound, hurt := pkgtest.Library(t, "sound", "1.0.0"), pkgtest.Library(t, "hurt", "1.0.0")
	digest := pkgtest.Parse(t, hurt).Digest()
	digits := strings.TrimPrefix(digest.String(), "0x")
	path := "v1/" + digits[:2] + "/" + digits + ".mpkg"
	damage := func() {
		pkgtest.WriteFiles(t, cache.Dir(), map[string]string{path: strings.Replace(string(hurt), "hurt", "hart", 1)})
	}
	want := func(report *vendorcache.Report, err error) func(packages, damaged int) {
		return func(packages, damaged int) {
			t.Helper()
			if err != nil || report.Packages != packages || len(report.Damaged) != damaged {
				t.Errorf("got %+v, %v; want %d packages and %d damaged", report, err, packages, damaged)
			}
		}
	}
	if err := ensure(t, cache, sound, serve(sound)); err != nil {
		t.Fatal(err)
	}

	damage()
	if _, err := cache.Open(t.Context(), digest); !errors.Is(err, vendorcache.ErrNotCached) {
		t.Errorf("opening a damaged entry: %v", err)
	}
	want(cache.Verify(t.Context()))(2, 1)
	if err := ensure(t, cache, hurt, serve(hurt)); err != nil {
		t.Fatal(err)
	}
	want(cache.Verify(t.Context()))(2, 0)

	damage()
	pkgtest.WriteFiles(t, cache.Dir(), map[string]string{"v1/00/notes.txt": "not the cache's"})
	want(cache.Clean(t.Context(), vendorcache.CleanOptions{OnlyDamaged: true}))(1, 1)
	want(cache.Clean(t.Context(), vendorcache.CleanOptions{}))(1, 0)
	want(cache.Verify(t.Context()))(0, 0)
	if _, err := os.Stat(filepath.Join(cache.Dir(), "v1", "00", "notes.txt")); err != nil {
		t.Error(err)
	}
}

func ExampleCache_Ensure() {
	dir, _ := os.MkdirTemp("", "cache")
	defer os.RemoveAll(dir)
	data, _ := codec.Marshal(pkgtest.Contents("demo/empty", "1.0.0"))
	pkg, _ := codec.Parse(data)

	for range 2 {
		entry, err := vendorcache.New(dir).Ensure(context.Background(), pkg.Digest(), func(w io.Writer) error {
			fmt.Println("fetching")
			_, err := w.Write(data)
			return err
		})
		if err != nil {
			panic(err)
		}
		fmt.Println(entry.Package.Manifest().ID())
		entry.Close()
	}
	// Output:
	// fetching
	// demo/empty@1.0.0
	// demo/empty@1.0.0
}
