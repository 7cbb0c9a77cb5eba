package pathrule_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/pathrule"
)

func TestCheckPortable(t *testing.T) {
	for paths, want := range map[string]string{
		"a/b a/c b auxiliary.html": `[]`,
		"README.md Readme.md":      `["README.md" and "Readme.md" are one name on macOS or Windows]`,
		"A/x a/y a/z":              `["A" and "a" are one name on macOS or Windows]`,
		"A a/y":                    `["A" and "a" are one name on macOS or Windows]`,
		"\u00e9 E\u0301":           "[\"\u00e9\" and \"E\u0301\" are one name on macOS or Windows]",
		"aux.html x/Com1.d/a":      `["aux.html" names a device on Windows 10 "x/Com1.d" names a device on Windows 10]`,
	} {
		if got := fmt.Sprint(pathrule.CheckPortable(strings.Fields(paths))); got != want {
			t.Errorf("%s: got %s", paths, got)
		}
	}
}
