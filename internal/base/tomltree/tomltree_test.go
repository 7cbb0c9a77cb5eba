package tomltree

import (
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
)

func TestStatementsCoverTheirText(t *testing.T) {
	const text = "  [ a . 'b' ] # c\nk = { x.y = 1, z = \"=\" } # d\n"
	doc, faults := Parse("t", text)
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	var got []string
	for _, s := range doc.Statements {
		got = append(got, strings.Join(s.Path, "/")+": "+text[s.At.Start:s.At.End])
	}
	want := []string{"a/b: [ a . 'b' ]", `a/b/k: k = { x.y = 1, z = "=" }`, "a/b/k/x/y: x.y = 1", `a/b/k/z: z = "="`}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// The tree applies TOML's rules on redefinition itself, so hold it to go-toml's decoder.
func FuzzAgreesWithTheDecoder(f *testing.F) {
	for _, seed := range []string{
		"[a]\n[a]", "[a.b]\n[a]", "a.b=''\n[a]", "a.b=''\n[a.c]", "[a.b]\n[a]\nb.c=''", "[a.b.c]\n[a]\nb.d=''",
		"a={}\n[a.b]", "a={}\na.b=''", "a={b.c='',b.d=''}", "a={b={},b.c=''}", "a=''\n'a'=''", `"\u0061\n"=true`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		doc, faults := Parse("t", text)
		_ = faults.Error()
		// Arrays, numbers and dates are only ever refused, so their insides are not checked.
		if strings.Contains(text, "[[") || strings.Count(text, ".")+strings.Count(text, "{") >= maxDepth-1 || !plain(doc.Root) {
			return
		}
		if err := toml.Unmarshal([]byte(text), new(any)); (err == nil) != (len(faults) == 0) {
			t.Fatalf("decoder: %v\ntree: %v", err, faults)
		}
	})
}

func plain(n *Node) bool {
	return n.Kind != Number && n.Kind != Array && n.Kind != Date && !slices.ContainsFunc(n.Children, func(c *Node) bool { return !plain(c) })
}
