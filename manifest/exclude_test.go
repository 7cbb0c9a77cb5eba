package manifest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/manifest"
)

func parseExclude(pattern string) (*manifest.Manifest, error) {
	return manifest.Parse("m", fmt.Appendf(nil, "package = { name = 'a', version = '1.0.0' }\n[lib]\n[extras]\nexclude = ['%s']\n", pattern))
}

func TestExcludes(t *testing.T) {
	// A path that ends in a slash is a folder.
	paths := strings.Fields(".env a.key site/ site/.git/ site/a.key site/x/y/a.map tmp")
	for pattern, want := range map[string]string{
		"*.key":          "a.key site/a.key",
		"/*.key":         "a.key",
		"etc/site/*.key": "site/a.key",
		"site/**/*.map":  "site/x/y/a.map",
		".*":             ".env site/.git/",
		"tmp/":           "",
		"sit[e]/":        "site/",
	} {
		m, err := parseExclude(pattern)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, path := range paths {
			if m.Excludes(strings.CutSuffix(path, "/")) {
				got = append(got, path)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s excludes %q", pattern, got)
		}
	}
	for pattern, want := range map[string]string{"": "empty", `a\b`: "backslash", "!a": `"!"`, "../a": `".."`, "a[": "not closed", "*.{a,b}": "brace"} {
		if _, err := parseExclude(pattern); err == nil || !strings.Contains(err.Error(), "m:4:12") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", pattern, err)
		}
	}
}
