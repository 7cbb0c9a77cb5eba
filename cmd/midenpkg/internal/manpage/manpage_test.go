package manpage

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestGroffShowsHelpAsWritten(t *testing.T) {
	const example = `tool get 'a\b' <(cat ~/x) $HOME ^1.0 --all`
	get := &cobra.Command{
		Use: "get NAME", Short: "Get one", Example: "  " + example, Run: func(*cobra.Command, []string) {},
		Long: "Reads *_x.json and <NAME>, and\n.mpkg files, `as`\n'is'.\n\n#### Linux:\n\n  a   one\n  b   two",
	}
	get.Flags().StringP("directory", "C", ".", "work in `DIR`")
	root := &cobra.Command{Use: "tool", Short: "Do things", Version: "1.2.3"}
	root.AddCommand(get, &cobra.Command{Use: "secret", Hidden: true, Run: get.Run})

	pages := Pages(root, time.Unix(0, 0))
	want := map[string][]string{
		"tool.1": {"tool COMMAND", "tool-get(1)", "-v, --version", "tool 1.2.3"},
		"tool-get.1": {"tool-get - Get one", "Reads *_x.json and <NAME>, and .mpkg files, `as` 'is'.", "a   one\n", example + "\n",
			"-C, --directory DIR\n", "work in DIR (default: .)", "tool(1)", "\n   Linux:\n"},
	}
	if len(pages) != len(want) {
		t.Errorf("got %d pages, want %d", len(pages), len(want))
	}
	for name, parts := range want {
		groff := exec.Command(testenv.Tool(t, "groff"), "-man", "-Tutf8", "-ww", "-P-cbou")
		var complaints bytes.Buffer
		groff.Stdin, groff.Stderr = bytes.NewReader(pages[name]), &complaints
		text, err := groff.Output()
		if err != nil || complaints.Len() > 0 {
			t.Fatalf("%s: %v\n%s", name, err, &complaints)
		}
		for _, part := range parts {
			if !strings.Contains(string(text), part) {
				t.Errorf("%s lacks %q:\n%s", name, part, text)
			}
		}
	}
}
