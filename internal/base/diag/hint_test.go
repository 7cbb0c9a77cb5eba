package diag

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
)

func TestAHintIsNoPartOfTheErrorsText(t *testing.T) {
	err := WithHint(fmt.Errorf("out: %w", fs.ErrExist), "pass %s", "--force")
	if err.Error() != "out: file already exists" || !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %q", err)
	}
	if hints := Hints(nil); hints != nil {
		t.Errorf("no error has the hints %q", hints)
	}
}

func TestHintsSurviveWrapping(t *testing.T) {
	first, second := WithHint(errors.New("a"), "mend a"), WithHint(errors.New("b"), "mend b")
	for name, c := range map[string]struct {
		err   error
		text  string
		hints []string
	}{
		"none":         {errors.New("a"), "a", nil},
		"prefixed":     {fmt.Errorf("file: %w", first), "file: a\n  hint: mend a", []string{"mend a"}},
		"in mid-line":  {fmt.Errorf("%w; so stop", first), "a; so stop\n  hint: mend a", []string{"mend a"}},
		"hinted twice": {WithHint(first, "or not"), "a\n  hint: mend a\n  hint: or not", []string{"mend a", "or not"}},
		"joined": {
			fmt.Errorf("file: %w", errors.Join(first, errors.New("c"), second)),
			"file: a\n  hint: mend a\nc\nb\n  hint: mend b", []string{"mend a", "mend b"},
		},
		"repeated":   {errors.Join(first, first), "a\n  hint: mend a\na\n  hint: mend a", []string{"mend a"}},
		"taken over": {fmt.Errorf("file: %w", ownHint{first}), "file: a\n  hint: its own", []string{"its own"}},
		"reworded":   {Reword(first, strings.NewReplacer("a", "z")), "z\n  hint: mend z", []string{"mend z"}},
	} {
		if text, hints := Text(c.err), Hints(c.err); text != c.text || !slices.Equal(hints, c.hints) {
			t.Errorf("%s: got %q with the hints %q", name, text, hints)
		}
	}
}

type ownHint struct{ error }

func (o ownHint) Unwrap() error { return o.error }
func (ownHint) Hint() string    { return "its own" }

func TestAnOpaqueErrorKeepsItsHintsApart(t *testing.T) {
	cause := errors.New("bad")
	err := Opaque(WithHint(cause, "mend it"))
	if errors.Is(err, cause) || err.Error() != "bad" || Text(err) != "bad\n  hint: mend it" {
		t.Errorf("got %q", Text(err))
	}
}
