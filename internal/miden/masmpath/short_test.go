package masmpath

import (
	"maps"
	"slices"
	"testing"
)

func TestShortNamesTellPathsApart(t *testing.T) {
	want := map[string]string{
		`::"miden:wallet/basic@0.1.0"::"receive-asset"`: "receive-asset",
		"::std::math::u64::add":                         "u64::add",
		"::std::math::u256::add":                        "math::u256::add",
		"::other::u256::add":                            "other::u256::add",
		"::add":                                         "add",
		`::"a::b"`:                                      "a::b",
		`::"open`:                                       `::"open`,
	}
	if got := ShortNames(slices.Collect(maps.Keys(want))); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
