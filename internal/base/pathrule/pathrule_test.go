package pathrule

import (
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	for _, path := range []string{"a", "docs/é ü/.hidden", "vendor/a@1.0.0+b.mpkg", "aux.html", "..a", "com0"} {
		if err := Check(path); err != nil {
			t.Errorf("%q: %v", path, err)
		}
	}
	for _, path := range []string{
		"", "/a", "a/", "a//b", "../a", "a/./b", `a\b`, "C:a", "a\x00", "a\nb", "\xff", "a.", "a /b", "x/NUL", "com1",
		"\u202ea", strings.Repeat("a", MaxNameBytes+1), strings.Repeat("a/", MaxPathBytes/2) + "a",
	} {
		if Check(path) == nil {
			t.Errorf("%q was accepted", path)
		}
	}
}

func TestIsLitter(t *testing.T) {
	for name, want := range map[string]bool{".DS_Store": true, "._index.html": true, ".nojekyll": false, "a": false} {
		if IsLitter(name) != want {
			t.Errorf("IsLitter(%q) = %v", name, !want)
		}
	}
}
