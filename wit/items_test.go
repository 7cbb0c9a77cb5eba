package wit_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/wit"
)

func TestItemsShowEveryChangeOfMeaning(t *testing.T) {
	const before = `package a:b@1.0.0;
		interface i { use c:d/t.{felt}; record word { a: felt } f: func(w: list<word>); g: func(n: u8); }
		world w { export i; import log: interface { write: func(); } }
		package c:d { interface t { type felt = u64; unused: func(); } interface u { type felt = u64; } }`
	for _, c := range []struct{ old, new, changed string }{
		{"1.0.0", "2.0.0", ""},
		{"record word", "/// Docs.\n@since(version = 1.0.0) record word", ""},
		{"f: func(w: list<word>); g: func(n: u8);", "g: func(n: u8); f: func(w: list<word>);", ""},
		{"n: u8", "m: u8", "a:b/i#g"},
		{"g: func", "g: async func", "a:b/i#g"},
		{"g: func", `@external-id("x") g: func`, "a:b/i#g"},
		{"g: func", "h: func(); g: func", "a:b/i#h"},
		{"a: felt", "a: felt, b: felt", "a:b/i#f a:b/i#word"},
		{"u64; unused", "u32; unused", "a:b/i#f a:b/i#felt a:b/i#word c:d/t#felt"},
		{"write: func()", "write: func() -> u8", "a:b/w#import:log#write"},
		{"import log", "export log", "a:b/w#export:log a:b/w#export:log#write a:b/w#import:log a:b/w#import:log#write"},
	} {
		old, now := must(parse(before))(t).Items(), must(parse(strings.Replace(before, c.old, c.new, 1)))(t).Items()
		var changed []string
		for _, item := range slices.Concat(old, now) {
			if !slices.Contains(old, item) || !slices.Contains(now, item) {
				changed = append(changed, item.Path)
			}
		}
		slices.Sort(changed)
		if got := strings.Join(slices.Compact(changed), " "); got != c.changed {
			t.Errorf("%q to %q changes %q, want %q", c.old, c.new, got, c.changed)
		}
	}
}

func TestItemsLeaveOutFunctionsThatAreNotEncoded(t *testing.T) {
	pkg := must(parse("package a:b; interface i { use c:d/t.{x}; } package c:d { interface t { type x = u8; f: func(); } }"))(t)
	if slices.ContainsFunc(pkg.Items(), func(item wit.Item) bool { return item.Kind == wit.KindFunction }) {
		t.Errorf("the items are %+v", pkg.Items())
	}
}
