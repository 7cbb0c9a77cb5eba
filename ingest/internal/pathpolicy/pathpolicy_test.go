package pathpolicy

import (
	"io/fs"
	"strings"
	"testing"
)

var (
	strict  = Policy{true, true, true, true, 4096, 255, false, false}
	lenient = Policy{MaxPathBytes: 4096, MaxSegmentBytes: 255}
)

func TestFirstViolationWins(t *testing.T) {
	long := strings.Repeat("x", 256)
	for name, want := range map[string]Violation{
		"/\xff":                          NotUTF8,
		strings.Repeat("/a", 2048) + "a": PathTooLong,
		`/a\b`:                           Absolute,
		`../a\b`:                         Backslash,
		"":                               EmptySegment,
		"a//..":                          EmptySegment,
		"a/":                             EmptySegment,
		"./.":                            EmptySegment,
		long + "/..":                     SegmentTooLong,
		"../" + long:                     Parent,
		"a/../b":                         Parent,
	} {
		if _, got := strict.Apply(name, false); got != want {
			t.Errorf("Apply(%.20q) = violation %d, want %d", name, got, want)
		}
	}
}

func TestAcceptedNamesAreShownUnchanged(t *testing.T) {
	longest, widest := strings.Repeat("a/", 2047)+"bc", strings.Repeat("x", 255)
	for name, clean := range map[string]string{
		"./a": "a", "a/./b": "a/b", "C:x": "C:x", "..a": "..a", "._a": "._a",
		"\x1b[2J": "\x1b[2J", "é／x": "é／x", longest: longest, widest: widest,
	} {
		if got, violation := strict.Apply(name, false); violation != None || got != (Path{name, clean}) {
			t.Errorf("Apply(%.20q) = %.20q, violation %d", name, got, violation)
		}
	}
}

func TestFolders(t *testing.T) {
	for name, clean := range map[string]string{"d/": "d", "d": "d", "./": "", ".": "", "/": ""} {
		if got, violation := strict.Apply(name, true); violation != None || got.Clean != clean {
			t.Errorf("Apply(%q) = %q, violation %d", name, got, violation)
		}
	}
	if _, violation := strict.Apply("d//", true); violation != EmptySegment {
		t.Errorf("two slashes gave violation %d", violation)
	}
}

func TestRepairs(t *testing.T) {
	for name, want := range map[string]Path{
		"caf\x82\\x": {"café/x", "café/x"},
		"//etc/x":    {"etc/x", "etc/x"},
		"a/../b":     {"a/../b", "b"},
		`a\..\..\b`:  {},
		"/../b":      {},
	} {
		if got, _ := lenient.Apply(name, false); got != want {
			t.Errorf("Apply(%q) = %q, want %q", name, got, want)
		}
	}
}

func FuzzNoPolicyLeadsOutside(f *testing.F) {
	for _, seed := range []string{"a/b", `..\a`, "/", "./a/../..", "\x82"} {
		f.Add(seed, byte(0))
		f.Add(seed, byte(31))
		f.Add(seed, byte(105))
	}
	f.Fuzz(func(t *testing.T, name string, bits byte) {
		policy := Policy{bits&1 != 0, bits&2 != 0, bits&4 != 0, bits&8 != 0, 4096, 255, bits&40 == 40, bits&64 != 0}
		folder := bits&16 != 0
		got, violation := policy.Apply(name, folder)
		if violation != None || folder && got.Clean == "" {
			return
		}
		if !fs.ValidPath(got.Clean) || got.Clean == "." || !policy.KeepBackslash && strings.Contains(got.Clean, `\`) {
			t.Fatalf("%+v accepts %q as %q", policy, name, got.Clean)
		}
	})
}
