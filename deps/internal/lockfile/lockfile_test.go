package lockfile

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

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
		{"version = 1\n", "", `lock: the line "version = 1" is missing`},
		{"pinned-only", "<<<<<<< HEAD\npinned-only", "lock:17:1: the file has an unresolved merge conflict"},
		{"pinned-only", ">>>>>>> theirs\npinned-only", "lock:17:1: the file has an unresolved merge conflict"},
		{"pinned-only", "pinned", "lock:17:1: unknown field"},
		{`"a"`, `"../a"`, `lock: package 1 ("../a"): "../a" is not a package name`},
		{"0x01", "0x00", `lock: package 1 ("a"): its digest is all zeros`},
		{"0x01", "0x02", "lock: ns/c is locked twice"},
		{"version = 1\n", "version = 1\nx = " + strings.Repeat("[", 1<<20), "lock:3:"},
	} {
		if _, err := Parse("lock", []byte(strings.Replace(frozen, c[0], c[1], 1))); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(frozen))
	f.Fuzz(func(t *testing.T, data []byte) {
		entries, err := Parse("lock", data)
		if err != nil {
			_ = err.Error()
			return
		}
		if again, err := Parse("lock", Encode(entries)); err != nil || !bytes.Equal(Encode(again), Encode(entries)) {
			t.Fatalf("the written form does not read back: %v", err)
		}
	})
}
