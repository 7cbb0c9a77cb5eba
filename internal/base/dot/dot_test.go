package dot_test

import (
	"encoding/xml"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/dot"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestLabels(t *testing.T) {
	if got, want := dot.Label(`a"b`, `c\`), `"a\"b\nc\\"`; got != want {
		t.Errorf("Label = %s, want %s", got, want)
	}
	if got, want := dot.LeftLabel("a", "b"), `"a\lb\l"`; got != want {
		t.Errorf("LeftLabel = %s, want %s", got, want)
	}
}

func TestGraphvizDrawsHostileTextAsItIs(t *testing.T) {
	cases := [][2]string{
		{`x"]; evil [URL="javascript:x`, `x"]; evil [URL="javascript:x`},
		{`\N \G \l end\`, `\N \G \l end\`},
		{`<b>&lt;&#65;&amp;</b>`, `<b>&lt;&#65;&amp;</b>`},
		{"two\nlines\x1b\u202e\xff\uffff", `two\nlines\x1b\u202e\xff\uffff`},
		{"a" + strings.Repeat("é", 20000) + "z", "a" + strings.Repeat("é", 58) + "…" + strings.Repeat("é", 59) + "z"},
	}
	var lines, want []string
	for _, c := range cases {
		lines, want = append(lines, c[0]), append(want, c[1])
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "dot"), "-Tsvg")
	cmd.Stdin = strings.NewReader("digraph { n [label=" + dot.Label(lines...) + "] }")
	svg, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	var drawn struct {
		Texts []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(svg, &drawn); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(drawn.Texts, want) {
		t.Errorf("drew %q\nwant %q", drawn.Texts, want)
	}
}
