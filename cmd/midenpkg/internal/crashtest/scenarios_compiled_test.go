//go:build linux && (amd64 || arm64)

package crashtest

import (
	"os"
	"strings"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

const (
	tilesProject = "work/tiles/miden-project.toml"
	tilesLock    = "work/tiles/midenpkg.lock"
)

var builtShapes = []string{"work/dist/arith@1.0.0.mpkg", "work/dist/geometry@1.0.0.mpkg"}

// compiledScenarios work on the compiler's packages, and in Miden projects.
var compiledScenarios = []scenario{
	{name: "build several", setup: withShapes, line: "build geometry.masp arith.masp -o dist/", results: builtShapes},
	{
		name: "build several over", slow: true, setup: all(withShapes, running("build geometry.masp arith.masp -o dist/ --license MIT")),
		line: "build geometry.masp arith.masp -o dist/", results: builtShapes,
	},
	{
		name: "build a workspace and sign", setup: all(withCompiledWorkspace, withKey), line: "build shapes -o dist/ --sign a.key",
		results: builtShapes, kept: []string{"work/dist"},
	},
	{name: "build with a path dependency", setup: withPathDependency, line: "build app -o app.mpkg", kept: []string{appLock}},

	{name: "import several", setup: withShapes, line: "import geometry.masp arith.masp -o out", results: []string{"work/out/arith", "work/out/geometry"}},
	{
		name: "import several over", slow: true, setup: all(withShapes, running("import geometry.masp arith.masp -o out --version 0.1.0")),
		line: "import geometry.masp arith.masp -o out --force", results: []string{"work/out/arith", "work/out/geometry"}, kept: []string{"work/out/arith"},
	},
	{
		name: "import update", line: "import --update new.masp -o a",
		setup: all(withFixture("vm0.20/library.masp", "old.masp"), withFixture("vm0.35/library.masp", "new.masp"), running("import old.masp -o a"), withFile("a/etc/mine")),
	},
	{
		name: "import update with debug data", slow: true, line: "import --update new.masp -o a --debug",
		setup: all(withMASP, withFixture("vm0.35/library.masp", "new.masp"), running("import a.masp -o a")),
	},
	{
		name: "import update without debug data", slow: true, line: "import --update new.masp -o a",
		setup: all(withFixture("vm0.35/library.masp", "old.masp"), withFixture("vm0.35/library-stripped.masp", "new.masp"), running("import old.masp -o a --debug")),
	},
	{
		name: "import update several", slow: true, setup: all(withShapes, running("import geometry.masp arith.masp -o out")),
		line: "import --update geometry.masp arith.masp -o out --version 2.0.0", kept: []string{"work/out/arith"},
	},
	{
		name: "export a folder", setup: all(withPublishedShapes, running("import geometry.masp -o geometry")), line: "export geometry -o out/a.masp",
		results: []string{"work/geometry/manifest.lock", "work/out/a.masp"}, kept: []string{"work/geometry/manifest.lock"},
	},

	{
		name: "project add", setup: withTiles, line: "add -C tiles geometry", mend: "fetch tiles",
		results: []string{tilesProject, tilesLock}, kept: []string{"work/tiles"},
	},
	{
		name: "project remove", setup: all(withTiles, running("add -C tiles geometry arith")), line: "remove -C tiles geometry", mend: "fetch tiles",
		results: []string{tilesProject, tilesLock}, kept: []string{"work/tiles"},
	},
	{
		name: "project remove the last", slow: true, setup: all(withTiles, running("add -C tiles geometry")), line: "remove -C tiles geometry", mend: "fetch tiles",
		results: []string{tilesProject, tilesLock}, kept: []string{"work/tiles"},
	},
	{
		name: "project update", setup: all(withTiles, running("add -C tiles arith"), withNewerArith), line: "update -C tiles", mend: "fetch tiles",
		results: []string{tilesProject, tilesLock}, kept: []string{"work/tiles"},
	},
	{
		name: "project fetch", setup: all(withTiles, running("add -C tiles geometry", "cache clean"), without("tiles/.midenpkg")),
		line: "fetch tiles --locked", kept: []string{"work/tiles/.midenpkg"},
	},
	{
		name: "workspace update", slow: true, setup: all(withWorkspaceOfUsers, withNewerArith), line: "update -C ws", mend: "fetch ws",
		results: []string{"work/ws/one/miden-project.toml", "work/ws/two/miden-project.toml", "work/ws/midenpkg.lock"}, kept: []string{"work/ws"},
	},
}

// withShapes gives two libraries from the real compiler. geometry needs arith.
func withShapes(s *sandbox) {
	all(withFixture("projects/arith.masp", "arith.masp"), withFixture("projects/geometry.masp", "geometry.masp"))(s)
}

func withBuiltShapes(s *sandbox) {
	all(withShapes, withKey, running("build arith.masp geometry.masp -o dist/ --sign a.key"))(s)
}

func withPublishedShapes(s *sandbox) {
	all(withBuiltShapes, running("publish dist/arith@1.0.0.mpkg dist/geometry@1.0.0.mpkg"))(s)
}

// withNewerArith changes the version in the .masp itself, so that the project's pin and file change too.
func withNewerArith(s *sandbox) {
	s.write("newer.masp", strings.Replace(s.read("arith.masp"), "1.0.0", "1.1.0", 1))
	s.run("build newer.masp -o newer.mpkg", "publish newer.mpkg")
}

func withCompiledWorkspace(s *sandbox) {
	testenv.Check(s.T, os.CopyFS(s.path("shapes"), os.DirFS(testenv.Root(s.T, "examples", "shapes"))))
	for _, file := range []string{"arith.masp", "geometry.masp"} {
		withFixture("projects/"+file, "shapes/target/miden/release/"+file)(s)
	}
}

func withTiles(s *sandbox) {
	withPublishedShapes(s)
	testenv.Check(s.T, os.CopyFS(s.path("tiles"), os.DirFS(testenv.Root(s.T, "examples", "tiles"))))
}

func withWorkspaceOfUsers(s *sandbox) {
	withPublishedShapes(s)
	s.write("ws/miden-project.toml", "[workspace]\nmembers = [\"one\", \"two\"]\n")
	for _, name := range []string{"one", "two"} {
		s.write("ws/"+name+"/miden-project.toml", "[package]\nname = \""+name+"\"\nversion = \"0.1.0\"\n")
	}
	s.run("add -C ws/one arith", "add -C ws/two arith")
}

func withPathDependency(s *sandbox) {
	s.library("lib", "")
	s.library("app", "[dependencies]\n\"demo/lib\" = { path = \"../lib\" }")
}
