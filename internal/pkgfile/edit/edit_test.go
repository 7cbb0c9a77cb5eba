package edit

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/manifest"
)

const head = "package = { name = 'app', version = '1.0.0' } # mine\nlib = {}\n"

var plain, vendored = manifest.Dependency{Name: "m", Requirement: "2"}, manifest.Dependency{Name: "m", Requirement: "2", Vendored: true}

var setCases = []struct {
	before string
	d      manifest.Dependency
	after  string
}{
	{"# the end", plain, "# the end\n\n[dependencies]\nm = \"2\"\n"},
	{"[dependencies] # none yet\n\n[extras]\n", plain, "[dependencies] # none yet\nm = \"2\"\n\n[extras]\n"},
	{"[dependencies]\n  a = '1' # first\n  # about z\n  z = '1'\n", plain, "[dependencies]\n  a = '1' # first\n  m = \"2\"\n  # about z\n  z = '1'\n"},
	{"[dependencies]\n\t# about z\n\tz = '1'\n", plain, "[dependencies]\n\tm = \"2\"\n\t# about z\n\tz = '1'\n"},
	{"[dependencies]\nz = '1'\na = '1'\n", plain, "[dependencies]\nz = '1'\na = '1'\nm = \"2\"\n"},
	{"[dependencies.a]\nversion = '1'\n", plain, "[dependencies.a]\nversion = '1'\n\n[dependencies]\nm = \"2\"\n"},
	{"dependencies.z = '1'\n", plain, "dependencies.z = '1'\ndependencies.m = \"2\"\n"},
	{"dependencies = {}\n", plain, "dependencies = { m = \"2\" }\n"},
	{"dependencies = { a = { version = '1' } }\n", plain, "dependencies = { a = { version = '1' }, m = \"2\" }\n"},
	{"[dependencies]\n", manifest.Dependency{Name: "ns/m", Path: "../m"}, "[dependencies]\n\"ns/m\" = { path = \"../m\" }\n"},
	{"[dependencies]\nm   = '1' # why\n", vendored, "[dependencies]\nm   = { version = \"2\", vendored = true } # why\n"},
	{"[dependencies]\nm = {version='2'} # why\n", vendored, "[dependencies]\nm = {version='2', vendored = true} # why\n"},
	{"[dependencies]\nm = { vendored = true, version = '1' }\n", plain, "[dependencies]\nm = { version = \"2\" }\n"},
	{"[dependencies]\nm = { path = '.\\x\\' }\n", manifest.Dependency{Name: "m", Path: "x", Vendored: true}, "[dependencies]\nm = { path = '.\\x\\', vendored = true }\n"},
	{"[dependencies]\r\na = '1'\r\n\n# z\nz = '1'\r\n", plain, "[dependencies]\r\na = '1'\r\nm = \"2\"\r\n\n# z\nz = '1'\r\n"},
	{"[dependencies]\nm = { path = 'x' }\n", plain, "[dependencies]\nm = { version = \"2\" }\n"},
	{"[dependencies]\nm.version = '1' # why\n", vendored, "[dependencies]\nm.version = \"2\" # why\nm.vendored = true\n"},
	{"[dependencies.m]\n# why\npath = 'x'\n\n[extras]\n", vendored, "[dependencies.m]\n# why\nversion = \"2\"\nvendored = true\n\n[extras]\n"},
}

var removeCases = [][2]string{
	{"[dependencies]\n# a\na = '1'\nm = { version = '1' } # gone\n# z\nz = '1'\n", "[dependencies]\n# a\na = '1'\n# z\nz = '1'\n"},
	{"[dependencies]\nm.version = '1'\na = '1'\n'm'.vendored = true\n", "[dependencies]\na = '1'\n"},
	{"\n[dependencies.m]\nversion = '1'\n\n# kept\n[extras]\n", "\n# kept\n[extras]\n"},
	{"dependencies = { a = '1', m = '1' }\n", "dependencies = { a = '1' }\n"},
	{"dependencies = { m = '1', z = '1' }\n", "dependencies = { z = '1' }\n"},
	{"dependencies = {\n  a = '1', # a\n  m = '1',\n  z = '1'\n}\n", "dependencies = {\n  a = '1', # a\n  z = '1'\n}\n"},
}

func TestSet(t *testing.T) {
	for _, c := range setCases {
		if got, err := Set([]byte(head+c.before), c.d); err != nil || string(got) != head+c.after {
			t.Errorf("%q:\n got %q, %v\nwant %q", c.before, strings.TrimPrefix(string(got), head), err, c.after)
		}
	}
}

func TestRemove(t *testing.T) {
	for _, c := range removeCases {
		if got, err := Remove([]byte(head+c[0]), "m"); err != nil || string(got) != head+c[1] {
			t.Errorf("%q:\n got %q, %v\nwant %q", c[0], strings.TrimPrefix(string(got), head), err, c[1])
		}
	}
}

func TestFileKeepsItsEncodingAndLineEndings(t *testing.T) {
	windows := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	for name, save := range map[string]func(string) string{
		"BOM and CRLF": func(text string) string { return "\ufeff" + windows(text) },
		"UTF-16": func(text string) string {
			return "\xff\xfe" + strings.Join(strings.Split(windows(text), ""), "\x00") + "\x00"
		},
	} {
		before, after := head+"[dependencies]\n", head+"[dependencies]\nm = \"2\"\n"
		if got, err := Set([]byte(save(before)), plain); err != nil || string(got) != save(after) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

// Whatever the spelling, an edit changes the one entry and nothing else.
func FuzzEdit(f *testing.F) {
	for _, c := range setCases {
		f.Add(c.before)
	}
	for _, c := range removeCases {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, tail string) {
		data := []byte(head + tail)
		before, err := manifest.Parse("before", data)
		if err != nil {
			return
		}
		isM := func(d manifest.Dependency) bool { return d.Name == "m" }
		others := append([]manifest.Dependency{}, slices.DeleteFunc(before.Dependencies, isM)...)
		check := func(edited []byte, _ error) (entry manifest.Dependency) {
			after, err := manifest.Parse("after", edited)
			if err != nil {
				t.Fatalf("%v in\n%s", err, edited)
			}
			if i := slices.IndexFunc(after.Dependencies, isM); i >= 0 {
				entry = after.Dependencies[i]
			}
			if rest := append([]manifest.Dependency{}, slices.DeleteFunc(after.Dependencies, isM)...); !reflect.DeepEqual(rest, others) || after.Docs != before.Docs {
				t.Fatalf("more than the entry changed:\n%s", edited)
			}
			return entry
		}
		if check(Set(data, vendored)) != vendored || check(Set(data, plain)) != plain || check(Remove(data, "m")).Name != "" {
			t.Fatal("the entry is not as asked")
		}
	})
}
