//go:build linux && (amd64 || arm64)

package crashtest

import (
	"os"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

const (
	appManifest   = "work/app/manifest.toml"
	appLock       = "work/app/manifest.lock"
	appInRegistry = "home/registry/v1/@demo+app/"
)

var scenarios = []scenario{
	{name: "init", line: "init out/app", results: []string{"work/out/app/component.wit", "work/out/app/manifest.toml"}},
	{name: "wit encode", setup: running("init app"), line: "wit encode app/component.wit -o app.wasm"},
	{name: "wit encode over", setup: all(running("init app"), withFile("app.wasm")), line: "wit encode app/component.wit -o app.wasm"},
	{name: "build", setup: withApp, line: "build app -o dist/app.mpkg", results: []string{"work/dist/app.mpkg"}},
	{name: "build over", setup: withOutdatedPackage, line: "build app -o app.mpkg", results: []string{"work/app.mpkg"}},
	{
		name: "build with dependencies", setup: withDependencies, line: "build app -o app.mpkg",
		results: []string{appLock, "work/app.mpkg"}, kept: []string{appLock},
	},
	{
		name: "build and sign", setup: all(withOutdatedPackage, withKey, running("sign app.mpkg --key a.key")),
		line: "build app -o app.mpkg --sign a.key", results: []string{"work/app.mpkg", "work/app.mpkg.minisig"}, kept: []string{"work/app.mpkg"},
	},
	{name: "unpack", setup: withPackage, line: "unpack app.mpkg -C out", results: []string{"work/out/demo/app@1.0.0"}},
	{
		name: "unpack over", setup: all(withOutdatedPackage, running("unpack app.mpkg", "build app -o app.mpkg")),
		line: "unpack app.mpkg --force", results: []string{"work/demo/app@1.0.0"},
	},
	{
		name: "unpack among other files", setup: all(withOutdatedPackage, running("unpack app.mpkg", "build app -o app.mpkg"), withFile("demo/app@1.0.0/.git/HEAD")),
		line: "unpack app.mpkg --force", kept: []string{"work/demo/app@1.0.0"},
	},
	{name: "build an archive", setup: withArchive("app.tgz"), line: "build app.tgz -o app.mpkg"},
	{name: "import", setup: withMASP, line: "import a.masp -o out/a", results: []string{"work/out/a"}},
	{
		name: "import over", setup: all(withMASP, running("import a.masp -o a"), withFile("a/etc/mine")),
		line: "import a.masp -o a --force", results: []string{"work/a"},
	},
	{name: "export", setup: withImportedPackage, line: "export a.mpkg -o out/a.masp"},
	{name: "export over", setup: withImportedPackage, line: "export a.mpkg -o old.masp --force"},

	{name: "add", setup: all(withApp, withRegistry), line: "add -C app demo/top", results: []string{appLock, appManifest}},
	{
		name: "add over", setup: all(withApp, withRegistry, running("add -C app demo/base")),
		line: "add -C app demo/top", results: []string{appLock, appManifest},
	},
	{name: "remove", setup: withLock, line: "remove -C app demo/top", results: []string{appLock, appManifest}},
	{name: "update", setup: all(withLock, withNewerVersion), line: "update -C app", results: []string{appLock}},
	{name: "fetch", setup: withDependencies, line: "fetch app", results: []string{appLock}},
	{name: "vendor", setup: withDependencies, line: "vendor app", kept: []string{appLock, "work/app/etc"}},
	{name: "vendor over", setup: all(withDependencies, running("vendor app"), withNewerVersion, running("update -C app")), line: "vendor app", kept: []string{"work/app/etc"}},
	{
		name: "publish", setup: all(withPackage, withKey, running("sign app.mpkg --key a.key")), line: "publish app.mpkg",
		results: []string{appInRegistry + "1.0.0.mpkg", appInRegistry + "index"}, kept: []string{"home/registry"},
	},
	{
		name: "publish beside another", setup: all(withPackage, func(s *sandbox) { s.publish("demo/app", "0.1.0", "first") }), line: "publish app.mpkg",
		results: []string{appInRegistry + "1.0.0.mpkg", appInRegistry + "index"}, kept: []string{appInRegistry + "1.0.0.mpkg"},
	},
	{name: "yank", setup: all(withPackage, running("publish app.mpkg")), line: "yank demo/app@1.0.0", results: []string{appInRegistry + "index"}},
	{
		name: "pull", setup: all(withPackage, withKey, running("sign app.mpkg --key a.key", "publish app.mpkg")),
		line: "pull demo/app -o out", results: []string{"work/out/demo-app@1.0.0.mpkg", "work/out/demo-app@1.0.0.mpkg.minisig"},
	},
	{name: "cache clean", setup: withLock, line: "cache clean"},

	{
		name: "keygen", line: "keygen keys/a.key --no-password", results: []string{"work/keys/a.key", "work/keys/a.pub"}, random: true,
		after: all(withPackage, running("sign app.mpkg --key keys/a.key", "verify app.mpkg --key keys/a.pub")),
	},
	{name: "sign", setup: all(withPackage, withKey), line: "sign app.mpkg --key a.key", results: []string{"work/app.mpkg.minisig"}},

	{name: "extract tar", setup: withArchive("app.tar"), line: "archive extract app.tar -C out/new", results: []string{"work/out"}},
	{name: "extract zip into a folder", setup: all(withArchive("app.zip"), withFile("out/etc/mine")), line: "archive extract app.zip -C out"},
	{name: "extract links and repeats", setup: withLinksAndRepeats, line: "archive extract odd.tar -C out --compat --links keep --no-limits", results: []string{"work/out"}},
	{name: "archive lock", setup: all(withProfiles, without("arch/contracts.lock.json")), line: "archive check --write-lock"},
	{name: "archive lock over", setup: all(withProfiles, withFile("arch/contracts.lock.json")), line: "archive check --write-lock"},

	{name: "plugin install", setup: withPluginProgram, line: "plugin install plugin", results: []string{"home/plugins/empty"}},
	{
		name: "plugin install over", slow: true, setup: all(withPluginProgram, withFile("../home/plugins/empty/damaged")),
		line: "plugin install plugin --force", results: []string{"home/plugins/empty"},
	},
	{name: "plugin remove", setup: all(withFile("../home/plugins/empty/a"), withFile("../home/plugins/empty/b")), line: "plugin remove empty", results: []string{"home/plugins/empty"}},
	{name: "plugin new", line: "plugin new demo out/demo", results: []string{"work/out/demo"}},
	{name: "plugin new in a folder", setup: func(s *sandbox) { testenv.Check(s.T, os.Mkdir(s.path("out"), 0o777)) }, line: "plugin new demo out"},
}
