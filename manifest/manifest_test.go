package manifest

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pelletier/go-toml/v2"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

const (
	digestText = "0xab00000000000000000000000000000000000000000000000000000000000000"
	keyText    = "RWQAAQIDBAUGBwABAgMEBQYHCAkKCwwNDg8QERITFBUWFxgZGhscHR4f"
	library    = "[package]\nname = \"a\"\nversion = \"1.0.0\"\n[lib]\n"

	everything = `# A comment.
[package]
name = "demo/app"
version = "1.2.3-rc.1"
miden-version = "0.23.0"

[bin]
entrypoint = "` + digestText + `"

[rodata]
0xDEAD_BEEF = { content = "0x0A00000000000000", encoding = "words" }
17 = { path = './assets\hello.txt', encoding = "bytes", unit = "byte" }

[extras]
docs = true
debug = true

[dependencies]
zed = "0.1"
"ns/bar" = { version = "=2.0.0", digest = "` + digestText + `", vendored = true, key = "` + keyText + `" }
local = { version = "1", path = '..\local\' }
`

	canonical = `[package]
name = "demo/app"
version = "1.2.3-rc.1"
miden-version = "0.23.0"

[bin]
entrypoint = "` + digestText + `"

[extras]
docs = true
debug = true

[dependencies]
local = "1"
"ns/bar" = { version = "=2.0.0", digest = "` + digestText + `", vendored = true }
zed = "0.1"
`
)

func everythingValue() *Manifest {
	return &Manifest{
		Name: "demo/app", Version: "1.2.3-rc.1", MidenVersion: "0.23.0",
		Kind: Program, Start: mast.Digest{0xab}, Docs: true, Debug: true,
		Rodata: []Segment{
			{Key: "17", Address: 17, ByteAddress: true, Path: "assets/hello.txt"},
			{Key: "0xDEAD_BEEF", Address: 0xdeadbeef, Encoding: rodata.Words, Content: []byte{10, 0, 0, 0, 0, 0, 0, 0}},
		},
		Dependencies: []Dependency{
			{Name: "local", Requirement: "1", Path: "../local"},
			{Name: "ns/bar", Requirement: "=2.0.0", Digest: &Digest{0xab}, Vendored: true, Key: keyText},
			{Name: "zed", Requirement: "0.1"},
		},
	}
}

func mustParse(t *testing.T, text string) *Manifest {
	t.Helper()
	m, err := Parse(FileName, []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEverySpellingGivesTheSameManifest(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(everything)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"plain":          everything,
		"BOM and CRLF":   "\ufeff" + strings.ReplaceAll(everything, "\n", "\r\n"),
		"UTF-16":         string(wide),
		"upper-case hex": strings.ReplaceAll(everything, digestText, strings.ToUpper(digestText)),
		"tables and dotted keys": `package = { name = 'demo/app', "version" = "1.2.3-rc.1", miden-version = """0.23.0""" }
			bin.entrypoint = "` + digestText + `"
			extras.docs = true
			extras . debug = true
			[dependencies."ns/bar"]
			version = "=2.0.0"
			digest = "` + digestText + `"
			vendored = true
			key = "` + keyText + `"
			[rodata.17]
			path = "assets/x/../hello.txt"
			encoding = "bytes"
			unit = "byte"
			[rodata]
			"0xDEAD_BEEF" = {
				content = """0x0a000000
				               00000000""", # two lines
				encoding = "words",
			}
			[dependencies]
			zed.version = "0.1"
			local.path = "../local"
			local.version = "1"`,
	} {
		got := mustParse(t, text)
		got.document = nil
		if !reflect.DeepEqual(got, everythingValue()) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestEmptyRodataSectionDiffersFromNone(t *testing.T) {
	if mustParse(t, library).Rodata != nil || mustParse(t, library+"[rodata]\n").Rodata == nil {
		t.Error("Rodata must be nil exactly when the section is absent")
	}
}

func TestCanonicalTextIsFrozen(t *testing.T) {
	if got := string(everythingValue().Encode()); got != canonical {
		t.Errorf("got\n%s", got)
	}
	if got := string(mustParse(t, library).Encode()); got != "[package]\nname = \"a\"\nversion = \"1.0.0\"\n\n[lib]\n" {
		t.Errorf("got\n%s", got)
	}
}

func TestErrorfPointsAtTheNearestKey(t *testing.T) {
	m := mustParse(t, everything)
	for path, want := range map[string]string{
		"bin entrypoint":          "manifest.toml:8:14: no",
		"rodata 17 path":          "manifest.toml:12:15: no",
		"rodata 17 content":       "manifest.toml:12:1: no",
		"dependencies zed digest": "manifest.toml:19:7: no",
		"lib start":               "manifest.toml: no",
	} {
		if got := m.Errorf(strings.Fields(path), "no").Summary(); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
	if got := everythingValue().Errorf([]string{"bin"}, "no").Error(); got != "manifest.toml: no" {
		t.Errorf("unparsed: got %q", got)
	}
}

func TestValidate(t *testing.T) {
	if err := everythingValue().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Manifest){
		"is not a package name":      func(m *Manifest) { m.Name = "../x" },
		"name is longer than 128":    func(m *Manifest) { m.Name = strings.Repeat("a", 129) },
		"version is longer than 100": func(m *Manifest) { m.Version = "1.0.0-" + strings.Repeat("a", 95) },
		`miden-version: "0.8"`:       func(m *Manifest) { m.MidenVersion = "0.8" },
		"unknown package type 2":     func(m *Manifest) { m.Kind = 2 },
		"needs an entrypoint":        func(m *Manifest) { m.Start = mast.Digest{} },
		"leaves the package folder":  func(m *Manifest) { m.Rodata[0].Path = "../x" },
		"exactly one of":             func(m *Manifest) { m.Rodata[1].Path = "x" },
		"two rodata segments":        func(m *Manifest) { m.Rodata[0].Address = 0xdeadbeef0 },
		"past the last one":          func(m *Manifest) { m.Rodata[1].Address = 1 << 32 },
		"not sorted":                 func(m *Manifest) { m.Dependencies[2].Name = "a" },
		"listed twice":               func(m *Manifest) { m.Dependencies[2].Name = "ns/bar" },
		"not a version requirement":  func(m *Manifest) { m.Dependencies[2].Requirement = "" },
		"not a minisign public key":  func(m *Manifest) { m.Dependencies[2].Key = "RW" },
	} {
		m := everythingValue()
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{everything, canonical, library + "[dependencies.a]\npath = '.'\n[dependencies]\nb.version = '1'", "[[a]]\n[a.b]\nx = [\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(FileName, data)
		if err != nil {
			if faults, ok := errors.AsType[Diagnostics](err); !ok || faults.Error() == "" {
				t.Fatalf("the error is a %T", err)
			}
			return
		}
		text, _ := textfile.Decode(FileName, data)
		if err := errors.Join(m.Validate(), toml.Unmarshal([]byte(text), new(any))); err != nil {
			t.Fatalf("accepted, but: %v", err)
		}
		for i := range m.Dependencies {
			if m.Dependencies[i].Requirement == "" {
				m.Dependencies[i].Requirement = "*"
			}
		}
		if again := mustParse(t, string(m.Encode())); !bytes.Equal(again.Encode(), m.Encode()) {
			t.Fatalf("the canonical form changed:\n%s", again.Encode())
		}
	})
}
