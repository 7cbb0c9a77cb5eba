package manifest_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/manifest"
)

func parseWithPackageKeys(keys string) (*manifest.Manifest, error) {
	return manifest.Parse("manifest.toml", []byte("[lib]\n[package]\nname = 'a'\nversion = '1.0.0'\n"+keys))
}

func TestAboutSurvivesEncodingAndAnyLineEnding(t *testing.T) {
	const keys = `description = """
A "wallet"
	for ü"""
license = "(MIT OR Apache-2.0) AND GPL-2.0-only WITH Classpath-exception-2.0"
authors = ["B <b@example.com>", "A"]
repository = "git@example.com:team/wallet.git"
keywords = ["wallet", "smart contract"]
readme = '.\docs\README.md'

[package.metadata.other]
anything = [1, { goes = true }]
[[package.metadata.other.list]]
a = 1
[package.metadata.other.list.inner]
b = 2
[[package.metadata.other.list]]
a = 2
`
	want := manifest.About{
		Description: "A \"wallet\"\n\tfor ü", License: "(MIT OR Apache-2.0) AND GPL-2.0-only WITH Classpath-exception-2.0",
		Authors: []string{"B <b@example.com>", "A"}, Repository: "git@example.com:team/wallet.git",
		Keywords: []string{"wallet", "smart contract"}, Readme: "docs/README.md",
	}
	for _, text := range []string{keys, strings.ReplaceAll(keys, "\n", "\r\n")} {
		m, err := parseWithPackageKeys(text)
		if err != nil {
			t.Fatal(err)
		}
		again, err := manifest.Parse("manifest.toml", m.Encode())
		if err != nil || !reflect.DeepEqual(m.About, want) || !reflect.DeepEqual(again.About, want) || m.Validate() != nil {
			t.Errorf("got %+v, then %v from\n%s", m.About, err, m.Encode())
		}
	}
}

func TestAboutFaults(t *testing.T) {
	long := func(n int) string { return `"` + strings.Repeat("a", n) + `"` }
	many := func(n int) string { return "[" + strings.Repeat(`"a",`, n) + "]" }
	for _, c := range []struct{ keys, want string }{
		{"description = " + long(2048), ""},
		{"description = " + long(2049), "the description has 2049 bytes, and the limit is 2048"},
		{`description = "\u001b[2J"`, "the description holds a control character"},
		{"authors = " + many(32), ""},
		{"authors = " + many(33), "there are 33 authors, and the limit is 32"},
		{"authors = [" + long(257) + "]", "an author has 257 bytes, and the limit is 256"},
		{`authors = "A"`, `put it in brackets: ["A"]`},
		{`authors = [" "]`, "an author is empty"},
		{"keywords = " + many(17), "there are 17 keywords, and the limit is 16"},
		{"keywords = [" + long(65) + "]", "a keyword has 65 bytes, and the limit is 64"},
		{`keywords = ["a\nb"]`, "a keyword holds a control character"},
		{"repository = " + long(1025), "the repository has 1025 bytes, and the limit is 1024"},
		{`repository = "https://token@example.com/a"`, "holds a user name or password"},
		{`repository = "ssh://git@example.com/a"`, ""},
		{`readme = "../README.md"`, "leaves the package folder"},
		{`metadata = 1`, `"metadata" must be a table`},
		{`licence = "MIT"`, `did you mean "license"?`},
		{`license = "LicenseRef-Acme"`, ""},
		{`license = "MIT/Apache-2.0"`, `did you mean "MIT OR Apache-2.0"?`},
		{`license = "MIT or Apache 2"`, `did you mean "MIT OR Apache-2.0"?`},
		{`license = "Proprietary"`, `"LicenseRef-NAME" for terms of your own`},
		{`license = ""`, "not an SPDX license expression"},
		{`license = "("`, "not an SPDX license expression"},
		{`license = "MIT WITH"`, "not an SPDX license expression"},
		{`license = "DocumentRef-a:"`, "not an SPDX license expression"},
		{"license = " + long(257), "the license has 257 bytes, and the limit is 256"},
	} {
		_, err := parseWithPackageKeys(c.keys)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60s: got %v, want %q", c.keys, err, c.want)
		}
	}
}
