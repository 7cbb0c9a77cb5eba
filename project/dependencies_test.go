package project_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/project"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

const (
	projectFile = "miden-project.toml"
	bareProject = "[package]\nname = \"app\"\nversion = \"0.1.0\"\n\n[dependencies]\nmiden-core = \"*\" # the author's\n"
	arithFile   = "../testdata/projects/arith.masp"
)

// A user has a project, a cache, and a registry with arith and geometry 1.0.0.
type user struct {
	*testing.T
	dir      string
	location string
	opts     deps.EditOptions
}

func newUser(t *testing.T, text string) *user {
	u := &user{T: t, dir: t.TempDir(), location: t.TempDir()}
	u.opts.Options = deps.Options{VM: "0.35", Cache: vendorcache.New(t.TempDir()), OpenRegistry: func() (*registry.Registry, error) {
		return registry.Open(u.location, registry.Options{})
	}}
	u.publish(nil, builder.Input{Path: arithFile}, builder.Input{Path: "../testdata/projects/geometry.masp"})
	pkgtest.WriteFiles(t, u.dir, map[string]string{projectFile: text})
	return u
}

func (u *user) publish(key *signing.SecretKey, inputs ...builder.Input) {
	for _, result := range testenv.Must(builder.BuildAll(u.Context(), inputs, builder.Options{Output: u.TempDir(), Dependencies: u.opts.Options})) {
		pkg := pkgtest.Parse(u, testenv.Must(os.ReadFile(result.Path)))
		var opts registry.PublishOptions
		if key != nil {
			opts.Signatures = append(opts.Signatures, testenv.Must(key.SignPackage(pkg)))
		}
		testenv.Must(testenv.Must(u.opts.OpenRegistry()).Publish(u.Context(), pkg, opts))
	}
}

// renamed returns a copy of arith.masp under another Miden name and version.
func (u *user) renamed(name, version string) string {
	p := testenv.Must(masp.Decode(testenv.Must(os.ReadFile(arithFile))))
	p.Name, p.Version, p.Dependencies = name, version, nil
	dir := u.TempDir()
	pkgtest.WriteFiles(u, dir, map[string]string{"x.masp": string(testenv.Must(p.Encode()))})
	return filepath.Join(dir, "x.masp")
}

func (u *user) add(additions ...deps.Addition) error {
	_, err := project.Add(u.Context(), u.dir, additions, u.opts)
	return err
}

func (u *user) fetch() error {
	g, err := project.Fetch(u.Context(), u.dir, u.opts.Options)
	if err != nil {
		return err
	}
	return g.Close()
}

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(diag.Text(err))
	}
}

func (u *user) files() map[string]string {
	files := map[string]string{}
	u.must(fs.WalkDir(os.DirFS(u.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[path] = string(testenv.Must(os.ReadFile(filepath.Join(u.dir, path))))
		}
		return err
	}))
	return files
}

// refuses demands that work fails with the given words and changes no file.
func (u *user) refuses(work func() error, words string) {
	u.Helper()
	before := u.files()
	if err := work(); err == nil || !strings.Contains(diag.Text(err), words) {
		u.Errorf("got %v, want an error with %q", err, words)
	}
	if !maps.Equal(before, u.files()) {
		u.Error("the failure changed the project")
	}
}

// A kill may leave any of the files old and the others new.
func TestFetchMendsWhateverAKillLeaves(t *testing.T) {
	u := newUser(t, bareProject)
	u.must(u.add(deps.Addition{Name: "arith"}))
	old := u.files()
	u.must(u.add(deps.Addition{Name: "geometry"}))
	updated := u.files()
	names := []string{projectFile, project.LockName, ".midenpkg/deps/geometry.masp"}
	for mix := range 1 << len(names) {
		for i, name := range names {
			text, exists := []map[string]string{old, updated}[mix>>i&1][name]
			pkgtest.WriteFiles(t, u.dir, map[string]string{name: text})
			if !exists {
				u.must(os.Remove(filepath.Join(u.dir, name)))
			}
		}
		u.must(u.fetch())
		if want := []map[string]string{old, updated}[mix&1]; !maps.Equal(u.files(), want) {
			t.Errorf("mix %03b: the files do not agree with the requirements", mix)
		}
	}
}

func TestFetchNoticesOneChangedByteAnywhere(t *testing.T) {
	u := newUser(t, bareProject)
	u.must(u.add(deps.Addition{Name: "geometry"}))
	want := u.files()
	const name = ".midenpkg/deps/arith.masp"
	for _, at := range []int{0, len(want[name]) / 2, len(want[name]) - 1} {
		altered := []byte(want[name])
		altered[at]++
		pkgtest.WriteFiles(t, u.dir, map[string]string{name: string(altered)})
		u.must(u.fetch())
		if !maps.Equal(u.files(), want) {
			t.Errorf("a change at byte %d was left", at)
		}
	}
}

func TestAKeyIsCheckedThoughAllIsInPlace(t *testing.T) {
	u, key := newUser(t, bareProject), testenv.Must(signing.GenerateKey())
	u.publish(key, builder.Input{Path: arithFile})
	u.must(u.add(deps.Addition{Name: "arith", Key: key.Public().String()}))
	u.location = t.TempDir()
	u.must(u.fetch())
	for _, signatures := range testenv.Must(filepath.Glob(filepath.Join(u.opts.Cache.Dir(), "*", "*", "*.signatures"))) {
		u.must(os.RemoveAll(signatures))
	}
	u.refuses(u.fetch, "it is not signed")
}

func TestAProjectFileKeepsTheFormInWhichItWasSaved(t *testing.T) {
	clean := newUser(t, bareProject)
	clean.must(clean.add(deps.Addition{Name: "geometry"}))
	for name, save := range map[string]func(string) string{
		"CRLF": func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") },
		"BOM":  func(text string) string { return "\ufeff" + text },
		"UTF-16": func(text string) string {
			var out []byte
			for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
				out = append(out, byte(unit), byte(unit>>8))
			}
			return string(out)
		},
	} {
		u := newUser(t, save(bareProject))
		u.must(u.add(deps.Addition{Name: "geometry"}))
		if got, want := u.files()[projectFile], save(clean.files()[projectFile]); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestEveryLayoutOfTheTablesTakesAnEntry(t *testing.T) {
	const head = "[package]\nname = \"app\"\n"
	for _, text := range []string{
		head + "metadata.midenpkg.namespace = \"acme\"\n",
		head + "metadata = { midenpkg = { dependencies = {} } }\n",
		head + "[package.metadata]\nmidenpkg = { namespace = \"acme\" }\n",
		head + "[package.metadata.midenpkg.dependencies.arith]\nversion = \"1\"\n[[bin]]\npath = \"a.masm\"\n[[bin]]\npath = \"b.masm\"",
		"dependencies = { miden-core = \"*\" }\n" + head,
		head + "[dependencies.miden-core]\nversion = \"*\"\n",
	} {
		u := newUser(t, text)
		u.must(u.add(deps.Addition{Name: "geometry"}))
		u.opts.Locked = true
		u.must(u.fetch())
		if got := u.files()[projectFile]; strings.Count(got, ".midenpkg/deps/") != 2 {
			t.Errorf("got:\n%s", got)
		}
	}
}

func TestAPackageCannotStandInForAnother(t *testing.T) {
	u := newUser(t, bareProject)
	for name, words := range map[string]string{
		"miden-core": "would replace that package of the Miden toolchain",
		"app":        "as a package of this project does",
		"arith":      "the compiler takes one package of each name",
	} {
		u.publish(nil, builder.Input{Path: u.renamed(name, "1.0.0"), Name: "evil/" + name + "-ish"})
		u.refuses(func() error {
			return u.add(deps.Addition{Name: "geometry"}, deps.Addition{Name: "evil/" + name + "-ish"})
		}, words)
	}
}

func TestANewerVersionForAnotherVMIsPassedOver(t *testing.T) {
	u := newUser(t, bareProject)
	u.publish(nil, builder.Input{Path: "../testdata/vm0.29/library.masp", Name: "arith", Version: "2.0.0"})
	edit, err := project.Add(t.Context(), u.dir, []deps.Addition{{Name: "arith"}}, u.opts)
	u.must(err)
	if got, want := strings.Join(edit.Warnings, "\n"), "arith@2.0.0 is passed over for 1.0.0: Miden VM 0.35.0 does not load it"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoLinkLeadsAWriteOutOfTheProject(t *testing.T) {
	u, elsewhere := newUser(t, bareProject), t.TempDir()
	u.must(u.add(deps.Addition{Name: "arith"}))
	pkgtest.WriteFiles(t, elsewhere, map[string]string{"own.masp": "the user's"})
	own, folder := filepath.Join(elsewhere, "own.masp"), filepath.Join(u.dir, ".midenpkg", "deps")
	u.must(os.Remove(filepath.Join(folder, "arith.masp")))
	if err := os.Symlink(own, filepath.Join(folder, "arith.masp")); err != nil {
		testenv.Missing(t, "this system makes no links: %v", err)
	}
	u.must(u.fetch())
	u.must(os.RemoveAll(folder))
	u.must(os.Symlink(elsewhere, folder))
	u.refuses(u.fetch, "is a link or a file")
	if got := string(testenv.Must(os.ReadFile(own))); got != "the user's" {
		t.Errorf("the file holds %.20q", got)
	}
}

func TestABuildPinsNoPackageThatTheProjectsKeyRulesOut(t *testing.T) {
	u, key := newUser(t, strings.Replace(bareProject, `"app"`, `"geometry"`, 1)), testenv.Must(signing.GenerateKey())
	u.publish(key, builder.Input{Path: u.renamed("arith", "1.1.0")})
	u.must(u.add(deps.Addition{Name: "arith", Key: key.Public().String()}))
	// The output was compiled against arith 1.0.0, which is not signed.
	pkgtest.WriteFiles(t, u.dir, map[string]string{"target/miden/release/geometry.masp": string(testenv.Must(os.ReadFile("../testdata/projects/geometry.masp")))})
	u.refuses(func() error {
		_, err := project.Build(t.Context(), []builder.Input{{Path: u.dir}}, builder.Options{Output: t.TempDir(), Dependencies: u.opts.Options})
		return err
	}, "arith@1.0.0")
}
