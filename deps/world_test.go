package deps_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// A world is one user's machine: package folders, a registry and a cache.
type world struct {
	testing.TB
	dir      string
	location string // of the registry
	opts     deps.Options
	packages map[string][]byte // by ID
	opened   int               // how often the registry was opened
}

func newWorld(tb testing.TB) *world {
	w := &world{TB: tb, dir: tb.TempDir(), location: tb.TempDir(), packages: map[string][]byte{}}
	w.opts = deps.Options{Cache: vendorcache.New(w.path("cache")), BuildPath: builder.BuildPath, OpenRegistry: func() (*registry.Registry, error) {
		w.opened++
		return registry.Open(w.location, registry.Options{})
	}}
	return w
}

func (w *world) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) path(name string) string { return filepath.Join(w.dir, filepath.FromSlash(name)) }
func (w *world) read(name string) string { return string(testenv.Must(os.ReadFile(w.path(name)))) }
func (w *world) write(name, text string) {
	pkgtest.WriteFiles(w, w.dir, map[string]string{name: text})
}

func (w *world) has(name string) bool {
	_, err := os.Lstat(w.path(name))
	return err == nil
}

func (w *world) digest(id string) manifest.Digest { return pkgtest.Parse(w, w.packages[id]).Digest() }

// library makes "a@1.0.0 b:^1 c@2.0.0": a package, then its requirements and its pins of earlier ones.
func (w *world) library(line string) []byte {
	fields := strings.Fields(line)
	var dependencies []manifest.Dependency
	for _, field := range slices.Sorted(slices.Values(fields[1:])) {
		var d manifest.Dependency
		var pinned bool
		if d.Name, d.Requirement, pinned = strings.Cut(field, "@"); pinned {
			d.Digest = new(w.digest(field))
		} else {
			d.Name, d.Requirement, _ = strings.Cut(field, ":")
		}
		dependencies = append(dependencies, d)
	}
	slices.SortFunc(dependencies, func(a, b manifest.Dependency) int { return strings.Compare(a.Name, b.Name) })
	name, version, _ := strings.Cut(fields[0], "@")
	w.packages[fields[0]] = pkgtest.Library(w, name, version, dependencies...)
	return w.packages[fields[0]]
}

// publish takes lines for library, separated by ";".
func (w *world) publish(lines string) {
	for line := range strings.SplitSeq(lines, ";") {
		w.publishBytes(w.library(line))
	}
}

func (w *world) publishBytes(data []byte, signatures ...*signing.Signature) {
	pkg := pkgtest.Parse(w, data)
	w.packages[pkg.Manifest().ID()] = data
	testenv.Must(testenv.Must(registry.Open(w.location, registry.Options{})).Publish(w.Context(), pkg, registry.PublishOptions{Signatures: signatures, AllowUnmetPins: true}))
}

// folder writes the folder of name@1.0.0, a library. In its dependencies, <ID> stands for a digest.
func (w *world) folder(name string, dependencies ...string) {
	text := strings.Join(dependencies, "\n")
	for id := range w.packages {
		if strings.Contains(text, "<"+id+">") {
			text = strings.ReplaceAll(text, "<"+id+">", w.digest(id).String())
		}
	}
	w.write(name+"/manifest.toml", fmt.Sprintf("[package]\nname = %q\nversion = \"1.0.0\"\n[lib]\n[dependencies]\n%s\n", filepath.Base(name), text))
	w.write(name+"/component.wasm", pkgtest.Component)
}

// tidy takes the world's own places out of a message.
func (w *world) tidy(text string) string {
	return filepath.ToSlash(strings.NewReplacer(w.dir+string(filepath.Separator), "", w.location, "R").Replace(text))
}

func (w *world) tryBuild(name string) (data []byte, warnings string, err error) {
	result, err := builder.Build(w.Context(), w.path(name), builder.Options{
		Output: w.path("out.mpkg"), Dependencies: w.opts,
		Warn: func(warning string) { warnings += w.tidy(warning) + "\n" },
	})
	if err != nil {
		return nil, warnings, err
	}
	return testenv.Must(os.ReadFile(result.Path)), warnings, nil
}

// build demands exactly the given warnings, each by a part of its text.
func (w *world) build(name string, wantWarnings ...string) []byte {
	w.Helper()
	data, warnings, err := w.tryBuild(name)
	w.check(err)
	w.contains(warnings, wantWarnings...)
	if lines := strings.Count(warnings, "\n") - strings.Count(warnings, "\n "); lines != len(wantWarnings) {
		w.Errorf("want %d warnings, got:\n%s", len(wantWarnings), warnings)
	}
	return data
}

func (w *world) contains(text string, parts ...string) {
	w.Helper()
	for _, part := range parts {
		if !strings.Contains(w.tidy(text), part) {
			w.Errorf("want %q in:\n%s", part, w.tidy(text))
		}
	}
}

// snapshot lists every file of a folder with its content.
func (w *world) snapshot(name string) map[string]string {
	files := map[string]string{}
	w.check(filepath.WalkDir(w.path(name), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[path] = string(testenv.Must(os.ReadFile(path)))
		}
		return err
	}))
	return files
}

// A refusal is a failure that was expected.
type refusal struct{ err error }

func (r refusal) is(cause error) bool { return errors.Is(r.err, cause) }

// refuses demands that work fails with the given words and leaves the folder as it was.
func (w *world) refuses(name string, work func() error, words ...string) refusal {
	w.Helper()
	before := w.snapshot(name)
	err := work()
	if err == nil {
		w.Fatalf("no error; want %q", words)
	}
	w.contains(diag.Text(err), words...)
	if !maps.Equal(before, w.snapshot(name)) {
		w.Error("the failure changed the folder")
	}
	return refusal{err}
}

func (w *world) refusesBuild(name string, words ...string) refusal {
	w.Helper()
	return w.refuses(name, func() error { _, _, err := w.tryBuild(name); return err }, words...)
}

func (w *world) wantGraph(name, want string) {
	w.Helper()
	g, err := deps.Load(w.Context(), w.path(name), w.opts)
	w.check(err)
	defer g.Close()
	var ids []string
	for _, n := range g.Packages {
		ids = append(ids, n.ID())
	}
	w.equal(strings.Join(ids, " "), want)
}

func (w *world) wantEmbedded(data []byte, want string) {
	w.Helper()
	var ids []string
	for _, pkg := range testenv.Must(pkgtest.Parse(w, data).Vendored()) {
		ids = append(ids, pkg.Manifest().ID())
	}
	w.equal(strings.Join(ids, " "), want)
}

func (w *world) equal(got, want string) {
	w.Helper()
	if got != want {
		w.Errorf("\n got %s\nwant %s", got, want)
	}
}

// rebuilds demands that data, unpacked on a machine with an empty registry and
// cache, builds to itself: first with no lock, then with the lock that this wrote.
func (w *world) rebuilds(data []byte) *world {
	w.Helper()
	elsewhere := newWorld(w.TB)
	dir := testenv.Must(builder.Unpack(w.Context(), pkgtest.Parse(w, data), builder.UnpackOptions{Dir: elsewhere.dir}))
	for range 2 {
		again, _, err := elsewhere.tryBuild(testenv.Must(filepath.Rel(elsewhere.dir, dir)))
		w.check(err)
		if !bytes.Equal(again, data) {
			w.Fatal("the unpacked folder builds to other bytes")
		}
	}
	return elsewhere
}

func (w *world) editOptions() deps.EditOptions { return deps.EditOptions{Options: w.opts} }

func (w *world) update(name string, names ...string) (string, error) {
	edit, err := deps.Update(w.Context(), w.path(name), names, w.editOptions())
	if err != nil {
		return "", err
	}
	return fmt.Sprint(edit.Changes, edit.Warnings), nil
}

func (w *world) vendor(name string, opts deps.VendorOptions) (string, error) {
	g, err := deps.Load(w.Context(), w.path(name), w.opts)
	if err != nil {
		return "", err
	}
	files, err := g.Vendor(w.Context(), opts)
	if err != nil {
		return "", err
	}
	var lines []string
	for _, f := range files {
		lines = append(lines, fmt.Sprint(f.Action, " ", f.Path))
	}
	return strings.ReplaceAll(w.tidy(strings.Join(append(lines, g.Warnings...), "; ")), name+"/etc/vendor/", ""), g.WriteLock()
}
