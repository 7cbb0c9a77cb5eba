//go:build oracle

package contract_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	ct "github.com/midenpkg/midenpkg/internal/testkit/contracttest"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

func TestTheClientAgrees(t *testing.T) {
	dir := t.TempDir()
	client := func(args ...string) (string, error) {
		cmd := exec.CommandContext(t.Context(), oracletest.Tool(t, "miden-client"), args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "HOME="+dir)
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
	if out, err := client("init", "--local", "--network", "localhost"); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	decode := func(path string) *masp.Package { return testenv.Must(masp.Decode(testenv.Must(os.ReadFile(path)))) }

	slots := 0
	testenv.Check(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) != ".masp" {
			return err
		}
		c := contract.Read(contract.SourceOf(decode(path)))
		if len(c.Problems) > 0 {
			t.Fatalf("the client's own %s: %q", filepath.Base(path), c.Problems)
		}
		slots += len(c.Component.Slots)
		return nil
	}))
	if slots != 73 {
		t.Errorf("the client's own components have %d slots", slots)
	}

	whole := ct.Metadata("bank", "", "1.0.0", ct.Value("demo::bank::owner", "", ct.Typed("word", 1, 2, 3, 4)),
		ct.Map("demo::bank::balances", "", ct.Typed("word"), ct.Typed("felt")), ct.Value("demo::bank::limits", "", ct.Fields(ct.Field("most", "u32", 5))))
	for name, c := range map[string]struct {
		metadata []byte
		marker   string
	}{"whole": {whole, "account_procedure"}, "no metadata": {nil, "account_procedure"}, "cut": {whole[:40], "account_procedure"}, "unmarked": {whole, "inline"}} {
		p := decode(oracletest.VM36.Fixture(t, "library-stripped.masp"))
		p.Kind, p.Sections = masp.AccountComponent, nil
		if c.metadata != nil {
			p.Sections = []masp.Section{{ID: contract.ComponentSection, Data: c.metadata}}
		}
		for i, e := range p.Exports {
			if e.Path == "::library::square" {
				p.Exports[i].Attributes = []masp.Attribute{{Name: c.marker}}
			}
		}
		testenv.Check(t, os.WriteFile(filepath.Join(dir, "bank.masp"), testenv.Must(p.Encode()), 0o666))
		out, err := client("new-account", "--offline", "-p", "bank.masp", "-p", "auth/no-auth")
		complains := err != nil || strings.Contains(out, "has no procedures marked")
		if problems := contract.Read(contract.SourceOf(p)).Problems; complains != (len(problems) > 0) || complains == (name == "whole") {
			t.Errorf("%s: we say %q, and the client says %s", name, problems, out)
		}
	}
}
