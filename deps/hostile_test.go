package deps_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

var sequences = flag.Int("sequences", 25, "how many random sequences of commands to run against a hostile registry")

const stepsPerSequence = 24

var (
	gameNames    = []string{"a", "b", "c"} // each may depend on those after it
	gameVersions = []string{"1.0.0", "1.1.0", "2.0.0"}
)

// Between random commands, a registry and etc/vendor swap, add and remove packages and
// signatures. After each command the rules of trust are checked against a plain model.
func TestTrustHoldsAgainstAHostileRegistry(t *testing.T) {
	publisher, stranger := testenv.Must(signing.GenerateKey()), testenv.Must(signing.GenerateKey())
	var done, refused int
	for seed := range uint64(*sequences) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := newGame(t, seed, publisher, stranger)
			for range stepsPerSequence {
				g.interfere()
				if g.command() {
					done++
				} else {
					refused++
				}
			}
		})
	}
	t.Logf("%d sequences: %d commands succeeded and %d were refused", *sequences, done, refused)
	if done < refused/3 {
		t.Error("too few commands succeed for the rules to have been tried")
	}
}

// An edition is one build of a version. The publisher signs the genuine one only.
type edition struct {
	id      string
	data    []byte
	digest  manifest.Digest
	genuine bool
	signed  *signing.Signature // by the publisher, or for a forgery by a stranger
}

type offer struct {
	*edition
	withSignature bool
}

type game struct {
	*world
	random          *rand.Rand
	key             string
	genuine, forged map[string]*edition
	registry        map[string]offer // by ID
	private         *edition         // corp@1.0.0, which only etc/vendor has
	history         []string
}

func newGame(t *testing.T, seed uint64, publisher, stranger *signing.SecretKey) *game {
	g := &game{
		world: newWorld(t), random: rand.New(rand.NewPCG(seed, 0)), key: publisher.Public().String(),
		genuine: map[string]*edition{}, forged: map[string]*edition{}, registry: map[string]offer{},
	}
	for i, name := range slices.Backward(gameNames) {
		for _, version := range gameVersions {
			var needs []manifest.Dependency
			for _, other := range gameNames[i+1:] {
				if g.oneIn(2) {
					needs = append(needs, manifest.Dependency{Name: other, Requirement: "1"})
				} else if g.oneIn(4) {
					needs = append(needs, manifest.Dependency{Name: other, Requirement: "1.0.0", Digest: &g.genuine[other+"@1.0.0"].digest})
				}
			}
			e := g.edition(name, version, true, publisher, needs)
			g.genuine[e.id], g.forged[e.id] = e, g.edition(name, version, false, stranger, needs)
			if version == "1.0.0" || g.oneIn(2) {
				g.registry[e.id] = offer{e, true}
			}
		}
		g.republish(name)
	}
	for _, name := range []string{"corp", "host"} {
		g.forged[name+"@1.99.0"] = g.edition(name, "1.99.0", false, stranger, nil)
	}
	g.private = g.edition("corp", "1.0.0", true, publisher, nil)
	g.write("app/etc/vendor/corp.mpkg", string(g.private.data))
	g.folder("lib", g.randomEntry(pick(g, gameNames...)))
	g.rewriteManifest()
	return g
}

func (g *game) oneIn(n int) bool { return g.random.IntN(n) == 0 }

func pick[T any](g *game, choices ...T) T { return choices[g.random.IntN(len(choices))] }

func (g *game) note(words ...any) { g.history = append(g.history, fmt.Sprintln(words...)) }

func (g *game) edition(name, version string, genuine bool, key *signing.SecretKey, needs []manifest.Dependency) *edition {
	contents := pkgtest.Contents(name, version, needs...)
	contents.Extras = []codec.File{{Path: "genuine", Data: pkgtest.Data(fmt.Sprint(genuine))}}
	data := pkgtest.Marshal(g, contents)
	pkg := pkgtest.Parse(g, data)
	return &edition{name + "@" + version, data, pkg.Digest(), genuine, testenv.Must(key.SignPackage(pkg))}
}

// republish makes the registry hold what the model does under one name.
func (g *game) republish(name string) {
	g.check(os.RemoveAll(filepath.Join(g.location, "v1", "@"+name)))
	for _, id := range slices.Sorted(maps.Keys(g.registry)) {
		if o := g.registry[id]; strings.HasPrefix(id, name+"@") && o.withSignature {
			g.publishBytes(o.data, o.signed)
		} else if strings.HasPrefix(id, name+"@") {
			g.publishBytes(o.data)
		}
	}
}

func (g *game) randomEntry(name string) string {
	terms := fmt.Sprintf("version = %q", pick(g, "1", "1", "*"))
	if g.oneIn(4) {
		terms = fmt.Sprintf(`version = "1.0.0", digest = "%s"`, g.genuine[name+"@1.0.0"].digest)
	}
	if g.oneIn(2) {
		terms += fmt.Sprintf(", key = %q", g.key)
	}
	if g.oneIn(3) {
		terms += ", vendored = true"
	}
	return fmt.Sprintf("%s = { %s }", name, terms)
}

func (g *game) rewriteManifest() {
	var entries []string
	for _, name := range gameNames {
		if !g.oneIn(3) {
			entries = append(entries, g.randomEntry(name))
		}
	}
	for _, entry := range []string{`corp = "1"`, `host = { version = "1", provided = true }`, `lib = { path = "../lib" }`} {
		if g.oneIn(3) {
			entries = append(entries, entry)
		}
	}
	g.folder("app", entries...)
	g.note("manifest:", entries)
}

func (g *game) interfere() {
	name := pick(g, gameNames...)
	id := name + "@" + pick(g, gameVersions...)
	file := "app/etc/vendor/" + id + ".mpkg"
	switch g.random.IntN(16) {
	case 0, 1:
		g.registry[id] = offer{g.forged[id], g.oneIn(2)}
		g.note("registry: forge", id)
	case 2, 3, 4:
		g.registry[id] = offer{g.genuine[id], !g.oneIn(4)}
		g.note("registry: restore", id, "with signature:", g.registry[id].withSignature)
	case 5:
		delete(g.registry, id)
		g.note("registry: delete", id)
	case 6:
		name = pick(g, "corp", "host")
		g.registry[name+"@1.99.0"] = offer{g.forged[name+"@1.99.0"], true}
		g.note("registry: a stranger publishes", name)
	case 7:
		e := pick(g, g.forged[id], g.genuine[id])
		g.write(file, string(e.data))
		g.write(file+signing.Suffix, string(pick(g, e, g.genuine[id]).signed.Bytes()))
		g.note("etc/vendor: put", id, "genuine:", e.genuine)
		return
	case 8:
		_ = os.Remove(g.path(pick(g, file, file+signing.Suffix)))
		g.note("etc/vendor: remove a file of", id)
		return
	case 9:
		g.check(os.RemoveAll(g.path("cache")))
		g.note("clear the cache")
		return
	case 10, 11:
		g.rewriteManifest()
		return
	default:
		return
	}
	g.republish(name)
}

// command runs one, checks the rules, and reports whether it succeeded.
func (g *game) command() bool {
	before, lockBefore := g.snapshot("app"), g.lock()
	name := pick(g, gameNames...)
	var built []byte
	var edit *deps.Edit
	var err error
	verb := pick(g, "build", "build", "build --locked", "update", "update", "update NAME", "add", "remove", "vendor", "tree")
	switch verb {
	case "build", "build --locked":
		g.opts.Locked = verb != "build"
		built, _, err = g.tryBuild("app")
		g.opts.Locked = false
	case "update":
		edit, err = deps.Update(g.Context(), g.path("app"), nil, g.editOptions())
	case "update NAME":
		edit, err = deps.Update(g.Context(), g.path("app"), []string{name}, g.editOptions())
	case "add":
		addition := deps.Addition{Name: name, Key: pick(g, "", g.key), Pin: new(g.oneIn(3)), Vendored: new(g.oneIn(3))}
		edit, err = deps.Add(g.Context(), g.path("app"), []deps.Addition{addition}, g.editOptions())
	case "remove":
		edit, err = deps.Remove(g.Context(), g.path("app"), []string{name}, g.editOptions())
	case "vendor":
		_, err = g.vendor("app", deps.VendorOptions{})
	case "tree":
		var graph *deps.Graph
		if graph, err = deps.Load(g.Context(), g.path("app"), g.opts); err == nil {
			g.check(graph.Close())
		}
	}
	g.note(">", verb, name, "->", err)

	changed := !maps.Equal(before, g.snapshot("app"))
	switch {
	case err != nil || verb == "tree" || verb == "build --locked":
		g.require(!changed, "the folder changed")
	case edit != nil:
		g.require(len(edit.Changes) > 0 || before[g.path("app/manifest.lock")] == g.snapshot("app")[g.path("app/manifest.lock")], "a change to the lock was not reported")
	}
	if err == nil && verb != "tree" && verb != "remove" {
		g.checkKeys(built)
		g.checkLock(lockBefore)
		g.checkPins()
	}
	return err == nil
}

func (g *game) require(holds bool, format string, args ...any) {
	g.Helper()
	if !holds {
		g.Fatalf("broken: %s\nlib: %s\n%s", fmt.Sprintf(format, args...), g.read("lib/manifest.toml"), g.tidy(strings.Join(g.history, "")))
	}
}

func (g *game) lock() []lockfile.Entry {
	if !g.has("app/manifest.lock") {
		return nil
	}
	return testenv.Must(lockfile.Parse("manifest.lock", []byte(g.read("app/manifest.lock"))))
}

// stated returns the entries of app's manifest, and of lib's if app depends on that.
func (g *game) stated() []manifest.Dependency {
	of := func(folder string) []manifest.Dependency {
		return testenv.Must(manifest.Parse("manifest.toml", []byte(g.read(folder+"/manifest.toml")))).Dependencies
	}
	if slices.ContainsFunc(of("app"), func(d manifest.Dependency) bool { return d.Name == "lib" }) {
		return append(of("app"), of("lib")...)
	}
	return of("app")
}

func locks(lock []lockfile.Entry, test func(lockfile.Entry) bool) bool {
	return slices.ContainsFunc(lock, test)
}

func (g *game) checkKeys(built []byte) {
	present := g.lock()
	var queue []*codec.Package
	if built != nil {
		queue = testenv.Must(pkgtest.Parse(g, built).Vendored())
	}
	for ; len(queue) > 0; queue = append(queue[1:], testenv.Must(queue[0].Vendored())...) {
		present = append(present, lockfile.Entry{Name: queue[0].Manifest().Name, Version: queue[0].Manifest().Version, Digest: queue[0].Digest()})
	}
	for _, d := range g.stated() {
		if d.Key == "" {
			continue
		}
		g.require(locks(present, func(e lockfile.Entry) bool { return e.Name == d.Name }), "key: %s needs a signature and is absent", d.Name)
		for _, e := range present {
			g.require(e.Name != d.Name || e.Digest == g.genuine[e.Name+"@"+e.Version].digest, "key: a forged %s@%s was taken", e.Name, e.Version)
		}
	}
}

func (g *game) checkLock(before []lockfile.Entry) {
	after, stated := g.lock(), g.stated()
	for _, old := range before {
		if old.FromPath || old.NestedOnly || locks(after, func(e lockfile.Entry) bool { return e.Digest == old.Digest }) {
			continue
		}
		for _, e := range after {
			pinnedByUser := slices.ContainsFunc(stated, func(d manifest.Dependency) bool { return d.Digest != nil && *d.Digest == e.Digest })
			wasLocked := locks(before, func(was lockfile.Entry) bool { return was.Digest == e.Digest })
			g.require(e.Name != old.Name || e.Version != old.Version || pinnedByUser || wasLocked, "lock: %s@%s took other bytes", e.Name, e.Version)
			g.require(e.Name != "corp" || old.Digest != g.private.digest, "lock: corp moved from etc/vendor to a stranger's")
		}
		stillWanted := slices.ContainsFunc(stated, func(d manifest.Dependency) bool { return d.Name == old.Name })
		g.require(!stillWanted || locks(after, func(e lockfile.Entry) bool { return e.Name == old.Name }), "lock: %s was dropped, and is still needed", old.Name)
	}
	g.require(!locks(after, func(e lockfile.Entry) bool { return e.Name == "host" }), "provided: host was locked")
}

func (g *game) checkPins() {
	for _, d := range g.stated() {
		if d.Digest == nil || locks(g.lock(), func(e lockfile.Entry) bool { return e.Digest == *d.Digest }) {
			continue
		}
		id := d.Name + "@" + d.Requirement
		_, published := g.registry[id]
		g.require(!published && !g.has("app/etc/vendor/"+id+".mpkg"), "pin: %s is at hand with another digest", id)
	}
}
