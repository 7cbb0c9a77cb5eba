package safetext

import "testing"

func TestLine(t *testing.T) {
	for in, want := range map[string]string{
		"plain é 日本":       "plain é 日本",
		"a\x1b[2Jb":        `a\x1b[2Jb`,
		"two\nlines\r":     `two\nlines\r`,
		"gpj.\u202eexe":    `gpj.\u202eexe`,
		"c1 \u009b, \xff.": `c1 \u009b, \xff.`,
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestBlockKeepsLayout(t *testing.T) {
	if got, want := Block("a\n\tb\a"), "a\n\tb\\a"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestJSON(t *testing.T) {
	got := string(JSON([]byte("{\n\"é\": \"\u009b\u202e\x7f\"}")))
	if want := "{\n\"é\": \"\\u009b\\u202e\\u007f\"}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
