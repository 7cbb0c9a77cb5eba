package release

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var updateDocs = flag.Bool("update-docs", false, "rewrite the table in docs/releases.md")

const (
	tableStart = "<!-- Generated: go test ./internal/miden/release -update-docs -->\n"
	tableEnd   = "<!-- End of the generated part. -->\n"
)

func TestTheDocsHaveTheTable(t *testing.T) {
	path := testenv.Root(t, "docs", "releases.md")
	have := string(testenv.Must(os.ReadFile(path)))
	before, rest, _ := strings.Cut(have, tableStart)
	_, after, _ := strings.Cut(rest, tableEnd)
	want := before + tableStart + releasesTable() + "\n" + changesTable() + "\n" + namesTable() + tableEnd + after
	if *updateDocs {
		testenv.Check(t, os.WriteFile(path, []byte(want), 0o666))
	} else if have != want {
		t.Error("docs/releases.md is out of date; run this test with -update-docs")
	}
}

func releasesTable() string {
	text := "| Miden VM | MAST | Hash | MASP | Debug data | Miden digest |\n|---|---|---|---|---|---|\n"
	for _, r := range table {
		debug := "not read"
		if r.Debug != nil {
			debug = fmt.Sprint("version ", r.Debug.Version)
		}
		text += fmt.Sprintf("| %s | 0.0.%d | %s | %d | %s | %s |\n", strings.Join(slices.Compact([]string{r.First, r.Last}), " to "),
			r.Forest.Version, []string{"RPO", "Poseidon2, first form", "Poseidon2, second form", "Eidos"}[r.Forest.Hash], r.Container.Version, debug, []string{"interface", "forest", "dependency"}[r.Digest])
	}
	return text
}

func changesTable() string {
	text := "| From Miden VM | The operation | Now |\n|---|---|---|\n"
	for _, r := range table {
		for _, change := range r.Changed {
			text += fmt.Sprintf("| %s | `%s` | %s |\n", r, change.Op, change.Effect)
		}
	}
	return text
}

func namesTable() string {
	text := "| Toolchain | Miden VM | Networks on " + NamesDate + " |\n|---|---|---|\n"
	for _, toolchain := range Toolchains() {
		var networks []string
		for _, network := range Networks() {
			if network.Channel == toolchain.Channel {
				networks = append(networks, "`"+network.Name+"`")
			}
		}
		text += fmt.Sprintf("| `toolchain-%s` | %s | %s |\n", series(toolchain.Channel), toolchain.VM, strings.Join(networks, ", "))
	}
	return text
}
