package maspconv

import (
	"strings"
	"testing"
)

func TestManifestName(t *testing.T) {
	for from, want := range map[string]string{
		"counter_account":        "counter_account",
		"miden:counter-account":  "miden/counter-account",
		"miden::standards::Auth": "miden/standards-auth",
		"::std":                  "std",
		"My Wallet!":             "my-wallet",
		"../../etc":              "etc",
		"名前":                     "imported",
		strings.Repeat("a", 200): strings.Repeat("a", 128),
	} {
		if got := ManifestName(from); got != want {
			t.Errorf("ManifestName(%q) = %q, want %q", from, got, want)
		}
	}
}
