package lockfile

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/midenpkg/midenpkg/manifest"
)

const frozen = `# Written by midenpkg. Commit it; change it with "midenpkg update".
version = 1

[[package]]
name = "a"
version = "1.0.0"
digest = "0x0100000000000000000000000000000000000000000000000000000000000000"
dependencies = [
  { name = "b", version = ">=1, <3" },
  { name = "ns/c", version = "2", digest = "0x0200000000000000000000000000000000000000000000000000000000000000" },
]

[[package]]
name = "ns/c"
version = "2.0.0+x"
digest = "0x0200000000000000000000000000000000000000000000000000000000000000"
pinned-only = true
from-path = true
embeds = [
  "0x0300000000000000000000000000000000000000000000000000000000000000",
]

[[package]]
name = "z"
version = "0.1.0"
digest = "0x0300000000000000000000000000000000000000000000000000000000000000"
nested-only = true
`

func TestFormatIsFrozen(t *testing.T) {
	a := Entry{Name: "a", Version: "1.0.0", Digest: manifest.Digest{1}, Dependencies: []manifest.Dependency{
		{Name: "b", Requirement: ">=1, <3"}, {Name: "ns/c", Requirement: "2", Digest: &manifest.Digest{2}},
	}}
	c := Entry{Name: "ns/c", Version: "2.0.0+x", Digest: manifest.Digest{2}, PinnedOnly: true, FromPath: true, Embeds: []manifest.Digest{{3}}}
	z := Entry{Name: "z", Version: "0.1.0", Digest: manifest.Digest{3}, PinnedOnly: true, NestedOnly: true}
	if got := string(Encode([]Entry{c, z, a})); got != frozen {
		t.Errorf("got\n%s", got)
	}
	for _, text := range []string{frozen, "\ufeff" + strings.ReplaceAll(frozen, "\n", "\r\n")} {
		if got, err := Parse("lock", []byte(text)); err != nil || !reflect.DeepEqual(got, []Entry{a, c, z}) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"version = 1\n", "version = 2\nnovelty = 1\n", "lock has format version 2, and this midenpkg reads 1; upgrade midenpkg"},
		{"version = 1\n", "", `lock:1:1: the line "version = 1" is missing`},
		{"pinned-only", "<<<<<<< HEAD\npinned-only", "lock:17:1: the file has an unresolved merge conflict"},
		{"pinned-only", ">>>>>>> theirs\npinned-only", "lock:17:1: the file has an unresolved merge conflict"},
		{"pinned-only", "pinned", "lock:17:1: unknown key"},
		{"pinned-only = true", "pinned-only = 1", "lock:17:1: pinned-only: want true or false"},
		{"pinned-only", "from-path", `lock:18:1: "from-path" is there twice`},
		{"{ name = \"b\",", "7, {", "lock:8:1: dependencies: want tables in braces"},
		{"[[package]]", "[package]", "lock:4:2: want [[package]]"},
		{"name = \"a\"", "name = \"a", "lock:5:"},
		{`"a"`, `"../a"`, `lock:4:3: "../a" is not a package name`},
		{"0x01", "0x00", "lock:4:3: a has no digest"},
		{"0x01", "0x02", "lock:13:3: ns/c is locked twice"},
		{"version = 1\n", "version = 1\nx = " + strings.Repeat("[", 1<<20), "lock:3:"},
	} {
		if _, err := Parse("lock", []byte(strings.Replace(frozen, c[0], c[1], 1))); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

// Every cut and every lost byte is read or refused; none crashes or reads back otherwise.
func TestTruncatedFiles(t *testing.T) {
	for i := range len(frozen) {
		checkReadsBack(t, []byte(frozen[:i]))
		checkReadsBack(t, []byte(frozen[:i]+frozen[i+1:]))
	}
}

func checkReadsBack(t *testing.T, data []byte) {
	entries, err := Parse("lock", data)
	if err != nil {
		_ = err.Error()
		return
	}
	if toml.Unmarshal(data, new(any)) != nil && utf8.Valid(data) && !bytes.ContainsAny(data, "\r\x00\ufeff") {
		t.Fatalf("accepted, though it is not TOML:\n%s", data)
	}
	if again, err := Parse("lock", Encode(entries)); err != nil || !bytes.Equal(Encode(again), Encode(entries)) {
		t.Fatalf("the written form does not read back: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(frozen))
	f.Add([]byte("version = 1\n[[package]]\nembeds = ['x']\ndependencies = [{ name = 'a' }]\n"))
	f.Fuzz(checkReadsBack)
}
