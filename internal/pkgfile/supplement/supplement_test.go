package supplement_test

import (
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/manifest"
)

const marker = "# Written by midenpkg from manifest.toml.\n"

func TestTheFileIsWrittenOnlyWhenNeeded(t *testing.T) {
	m := &manifest.Manifest{Dependencies: []manifest.Dependency{{Name: "a"}, {Name: "miden-core"}}}
	if data := supplement.Encode(m); data != nil {
		t.Errorf("got %q", data)
	}
	m.Dependencies[0].Provided = true
	if got, want := string(supplement.Encode(m)), marker+"provided = [\"a\"]\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, err := supplement.Add([]codec.File{{Path: supplement.Path}}, m); err == nil {
		t.Error("the author's own file of that name was replaced")
	}
}

func TestOnlyOurOwnFileCounts(t *testing.T) {
	for name, c := range map[string]struct {
		text                   string
		provided, replacesFile bool
	}{
		"as written":       {marker + "provided = [\"a\"]\n", true, true},
		"with a later key": {marker + "provided = [\"a\"]\nlater = 1\n", true, false},
		"no marker":        {"provided = [\"a\"]\n", false, false},
		"not TOML":         {marker + "provided = [\"a\"\n", false, false},
		"a pin provided":   {marker + "provided = [\"a\", \"pinned\"]\n", false, false},
	} {
		contents := pkgtest.Contents("lib", "1.0.0",
			manifest.Dependency{Name: "a", Requirement: "1"},
			manifest.Dependency{Name: "pinned", Requirement: "1", Digest: &manifest.Digest{1}})
		contents.Extras = []codec.File{{Path: supplement.Path, Data: pkgtest.Data(c.text)}}
		pkg := pkgtest.Parse(t, pkgtest.Marshal(t, contents))
		m, err := supplement.Manifest(pkg)
		if err != nil || m.Dependencies[0].Provided != c.provided {
			t.Errorf("%s: got %+v, %v", name, m, err)
		}
		m, replaces, err := supplement.Unpacked(pkg)
		if err != nil || replaces != c.replacesFile || m.Dependencies[0].Provided != replaces {
			t.Errorf("%s: unpacked as %+v, %v, %v", name, m, replaces, err)
		}
	}
}
