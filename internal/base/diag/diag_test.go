package diag

import (
	"errors"
	"strings"
	"testing"
)

func TestListRendersInFileOrder(t *testing.T) {
	source := &Source{Name: "a.toml", Text: "é = 1\n\tkey\x1b = 2\n"}
	err := List{
		source.At(8, 4, "second").WithHint("mend %s", "it"),
		source.At(5, 1, "first"),
	}.Err()
	want := `a.toml:1:5: first
  1 | é = 1
    |     ^
a.toml:2:2: second
  2 |     key\x1b = 2
    |     ^^^^^^^
  hint: mend it`
	if err.Error() != want {
		t.Errorf("got\n%s\nwant\n%s", err, want)
	}
	if first, ok := errors.AsType[*Diagnostic](err); !ok || first.Message != "first" {
		t.Errorf("errors.As gave %v", first)
	}
}

func TestEmptyListIsNoError(t *testing.T) {
	if err := (List{}).Err(); err != nil {
		t.Error(err)
	}
}

func TestLongLineIsCut(t *testing.T) {
	source := &Source{Name: "a", Text: strings.Repeat("0", 100_000)}
	if text := source.At(50_000, 40_000, "bad").Error(); len(text) > 600 {
		t.Errorf("message has %d bytes", len(text))
	}
}

func TestSuggest(t *testing.T) {
	keys := []string{"entrypoint", "miden-version", "name", "lib"}
	for word, want := range map[string]string{
		"entrypiont": "entrypoint", "miden_version": "miden-version", "NAME": "name", "nmae": "name", "author": "",
	} {
		if got := Suggest(word, keys); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}
