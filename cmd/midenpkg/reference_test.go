package main

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/help"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var updateReference = flag.Bool("update-reference", false, "rewrite the generated part of docs/commands.md")

const referenceMarker = "<!-- The rest is generated: go test ./cmd/midenpkg -run TestCommandReference -update-reference -->\n"

func TestCommandReference(t *testing.T) {
	path := testenv.Root(t, "docs", "commands.md")
	have, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(string(have), referenceMarker)
	want := bytes.NewBufferString(introduction + referenceMarker)
	describeCommands(want, newRootCommand())
	if *updateReference {
		err = os.WriteFile(path, want.Bytes(), 0o666)
	} else if !bytes.Equal(have, want.Bytes()) {
		t.Error("docs/commands.md is out of date; run this test with -update-reference")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func describeCommands(w *bytes.Buffer, parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if cmd.Hidden || cmd.Name() == "completion" {
			continue
		}
		if cmd.HasSubCommands() {
			describeCommands(w, cmd)
			continue
		}
		fmt.Fprintf(w, "\n## %s\n\n```\n%s\n\n%s", strings.TrimPrefix(cmd.CommandPath(), "midenpkg "), cmd.UseLine(), help.Description(cmd, widestHelp))
		if flags := help.Flags(widestHelp, cmd.LocalFlags()); flags != "" {
			fmt.Fprintf(w, "\n%s", flags)
		}
		if cmd.Example != "" {
			fmt.Fprintf(w, "\nExamples:\n%s\n", cmd.Example)
		}
		w.WriteString("```\n")
	}
}
