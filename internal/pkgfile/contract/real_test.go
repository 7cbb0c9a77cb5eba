//go:build oracle

package contract_test

import (
	"os"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

func TestRealContracts(t *testing.T) {
	for name, want := range map[string]struct{ slots, procedures int }{
		"masp3-mast0-counter-account.masp":    {1, 2},
		"masp4-mast2-battleship-account.masp": {7, 10},
		"masp4-mast2-fungible-faucet.masp":    {0, 2},
		"masp4-mast2-multisig-auth.masp":      {5, 6},
		"masp4-mast2-rust-basic-wallet.masp":  {0, 2},
		"masp4-mast2-shot-note.masp":          {0, 1},
		"masp4-mast3-counter-account.masp":    {1, 2},
	} {
		pkg := testenv.Must(masp.Decode(testenv.Must(os.ReadFile(oracletest.RealFile(t, name)))))
		c, slots := contract.Read(contract.SourceOf(pkg)), 0
		if c.Component != nil {
			slots = len(c.Component.Slots)
		}
		if slots != want.slots || len(c.Procedures) != want.procedures || len(c.Problems) > 0 {
			t.Errorf("%s: %d slots, procedures %v, problems %q", name, slots, c.Procedures, c.Problems)
		}
	}
}
