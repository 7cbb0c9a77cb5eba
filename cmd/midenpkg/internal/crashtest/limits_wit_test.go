//go:build linux && (amd64 || arm64)

package crashtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/wit"
)

func TestWITLimits(t *testing.T) {
	source := func(name string, text func() string) func(*sandbox) {
		return all(folder(""), without("a/component.wasm"), writing("a/"+name, text))
	}
	top := func(text func() string) func(*sandbox) {
		return source("component.wit", func() string { return "package demo:a;\nworld main {}\n" + text() })
	}
	inside := func(text string) func(*sandbox) { return top(func() string { return "interface i {" + text + "}" }) }
	// linked joins format for each number from 1 to n and the one before it.
	linked := func(n int, format string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i+1, i)
		}
		return text.String()
	}
	uses := func(n int) func(*sandbox) {
		return top(func() string {
			return "interface i0 { type t = u8; }\n" + linked(n, "interface i%d { use i%d.{t}; }\n")
		})
	}
	testLimits(t, []limit{
		{name: "text", setup: all(source("component.wit", func() string { return "" }), sparse("a/component.wit", "", wit.MaxInputSize+1)), lines: build, want: "32 MiB"},
		{name: "binary", setup: all(folder(""), sparse("a/component.wasm", pkgtest.Component, 1<<40)), lines: build, want: "67108864"},
		{name: "nesting", setup: inside("type t = " + strings.Repeat("list<", 1_000_000)), lines: build, want: "100"},
		{name: "nesting through names", setup: inside("type t0 = u8;" + linked(101, "type t%d = list<t%d>;")), lines: build, want: "deep"},
		{name: "type size", setup: inside("type t0 = list<u8>;" + linked(60, "type t%d = list<tuple<t%d, t%[2]d>>;")), lines: build, want: "too large"},
		{name: "size of a value", setup: inside("type t = list<list<u8, 16384>, 16384>;"), lines: build, want: "268435456"},
		{name: "names written out", lines: build, want: "64 MiB", setup: top(func() string {
			return "interface i { type " + strings.Repeat("n", 100_000) + " = u8; }\n" + repeat(700, "world w%d { import i; }\n")
		})},
		{name: "name", setup: inside("type " + strings.Repeat("n", 100_001) + " = u8;"), lines: build, want: "100000"},
		{name: "flags", setup: inside("flags f {" + repeat(33, "g%d,") + "}"), lines: build, want: "32 "},
		{name: "members", setup: inside("enum e {" + repeat(10_001, "c%d,") + "}"), lines: build, want: "10000"},
		{name: "most members", setup: inside("enum e {" + repeat(10_000, "c%d,") + "} record r {" + repeat(10_000, "g%d: u8,") + "}"), lines: roundTrip},
		{name: "parameters", setup: inside("f: func(" + repeat(1001, "p%d: u8,") + ");"), lines: build, want: "1000"},
		{name: "many functions", setup: inside(repeat(20_000, "g%d: func();")), lines: roundTrip, slow: true},
		{name: "chain of uses", setup: uses(4097), lines: build, want: "4096"},
		{name: "longest chain of uses", setup: uses(4000), lines: build, want: "too large", slow: true},
		{name: "packages", setup: top(func() string { return repeat(4097, "package demo:p%d {}\n") }), lines: build, want: "4096"},
		{name: "expansion of worlds", lines: build, want: "2000000", slow: true, restrictions: restrictions{MemoryMiB: 1024, CPUSeconds: 10}, setup: top(func() string {
			return "world w0 {}\n" + linked(3000, "world w%d { include w%d; import g%[1]d: func(); }\n")
		})},
		{name: "largest text", lines: build, want: "large", slow: true, restrictions: restrictions{MemoryMiB: 2048, CPUSeconds: 15}, setup: top(func() string {
			return "interface i {" + repeat(2_000_000, "g%d:func();") + "}"
		})},
		{name: "nesting of the text format", setup: source("component.wat", func() string { return "(component (type " + strings.Repeat("(list ", 1_000_000) }), lines: build, want: "256"},
	})
}
