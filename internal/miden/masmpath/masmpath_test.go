package masmpath

import (
	"slices"
	"strings"
	"testing"
)

func TestSplitUndoesJoin(t *testing.T) {
	for path, want := range map[string][]string{
		`::std::math::add`:             {"std", "math", "add"},
		`::"miden:a/b@0.1.0"::"get-x"`: {"miden:a/b@0.1.0", "get-x"},
		`::"a::b"::"größe"`:            {"a::b", "größe"},
		Main:                           {ExecModule, MainName},
	} {
		if got, err := Split(path); err != nil || !slices.Equal(got, want) {
			t.Errorf("Split(%s) = %q, %v", path, got, err)
		}
		if got := Join(want...); got != path {
			t.Errorf("Join(%q) = %s", want, got)
		}
	}
}

func TestParent(t *testing.T) {
	for path, want := range map[string]string{`::a::b::c`: `::a::b`, `"x::y"::"z::w"`: `"x::y"`, `::a`: ``, `a`: ``} {
		if got := Parent(path); got != want {
			t.Errorf("Parent(%s) = %s, want %s", path, got, want)
		}
	}
}

func TestBadPaths(t *testing.T) {
	for path, want := range map[string]string{
		``:       "a name is empty",
		`::`:     "a name is empty",
		`a::`:    "a name is empty",
		`a::""`:  "a name is empty",
		`a::"b`:  "a quote is not closed",
		`"a"b`:   `"::" must follow a closing quote`,
		`a::b c`: `the name "b c" holds ' '`,

		strings.Repeat("a", MaxBytes+1): "exceeds the limit of 65535",
	} {
		if _, err := Split(path); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("Split(%.20s): %v, want %s", path, err, want)
		}
	}
}
