//go:build linux && (amd64 || arm64)

package crashtest

import (
	"os"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func all(steps ...func(*sandbox)) func(*sandbox) {
	return func(s *sandbox) {
		for _, step := range steps {
			step(s)
		}
	}
}

func running(lines ...string) func(*sandbox) { return func(s *sandbox) { s.run(lines...) } }
func withFile(name string) func(*sandbox)    { return func(s *sandbox) { s.write(name, "old") } }
func without(name string) func(*sandbox)     { return func(s *sandbox) { s.remove(name) } }

func withArchive(name string) func(*sandbox) {
	return all(withApp, func(s *sandbox) { s.archive(name, "app") })
}

func withApp(s *sandbox) { s.app(1) }
func withKey(s *sandbox) { s.run("keygen a.key --no-password") }

func withPackage(s *sandbox) {
	s.app(1)
	s.run("build app -o app.mpkg")
}

func withOutdatedPackage(s *sandbox) {
	withPackage(s)
	s.app(2)
}

func withRegistry(s *sandbox) {
	s.publish("demo/base", "1.0.0", "base")
	s.publish("demo/top", "1.0.0", "top", "demo/base")
}

func withNewerVersion(s *sandbox) { s.publish("demo/top", "1.1.0", "newer", "demo/base") }

func withDependencies(s *sandbox) {
	withRegistry(s)
	s.library("app", "[dependencies]\n\"demo/base\" = \"1\"\n\"demo/top\" = { version = \"1\", vendored = true }")
}

func withLock(s *sandbox) {
	withDependencies(s)
	s.run("fetch app")
}

func withProfiles(s *sandbox) {
	testenv.Check(s.T, os.CopyFS(s.path("arch"), os.DirFS(testenv.Root(s.T, "examples", "archive-profiles", "arch"))))
}

// withFixture copies a file from testdata.
func withFixture(from, to string) func(*sandbox) {
	return func(s *sandbox) {
		data, err := os.ReadFile(testenv.Root(s.T, "testdata", from))
		testenv.Check(s.T, err)
		s.write(to, string(data))
	}
}

func withMASP(s *sandbox) { withFixture("vm0.23/library.masp", "a.masp")(s) }

func withImportedPackage(s *sandbox) {
	withMASP(s)
	s.write("old.masp", "old")
	s.run("import a.masp -o a", "build a -o a.mpkg")
}

// withPluginProgram offers the test binary, which serves emptyFormat.
func withPluginProgram(s *sandbox) {
	self, err := os.Executable()
	testenv.Check(s.T, err)
	testenv.Check(s.T, os.Symlink(self, s.path("plugin")))
}
