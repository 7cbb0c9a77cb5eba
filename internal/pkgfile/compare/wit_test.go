package compare_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/wit"
)

const bank = `package demo:bank@1.0.0;
interface api {
	use demo:base/types@1.0.0.{felt};
	record coin { amount: u64 }
	/// Pays in.
	deposit: func(c: coin);
	id: func() -> felt;
	ping: func();
}
world bank { import demo:host/log@1.0.0; export api; }
package demo:base@1.0.0 { interface types { type felt = u64; } }
package demo:host@1.0.0 { interface log { enum level { low } write: func(l: level); } }
`

func TestInterfaces(t *testing.T) {
	encode := func(text string) []byte {
		contents := pkgtest.Contents("bank", "1.0.0")
		contents.Component = testenv.Must(testenv.Must(wit.Parse("bank.wit", []byte(text), wit.Options{})).Encode())
		return pkgtest.Marshal(t, contents)
	}
	const api = " demo:bank/api#"
	for name, c := range map[string]struct {
		from, to string
		want     []string
	}{
		"a compatible version":   {"bank@1.0.0", "bank@1.1.0", []string{"changed package (patch)"}},
		"another major version":  {"bank@1.0.0", "bank@2.0.0", []string{"changed package (breaking)"}},
		"docs":                   {"Pays in", "Adds", []string{"changed docs, gates, order or imported items (patch)"}},
		"a renamed function":     {"ping", "pong", []string{"added" + api + "pong (addition)", "removed" + api + "ping (breaking)"}},
		"a parameter":            {"ping: func()", "ping: func(n: u8)", []string{"changed" + api + "ping (breaking)"}},
		"a type and its users":   {"amount: u64", "amount: u32", []string{"changed" + api + "coin (breaking)", "changed" + api + "deposit (breaking)"}},
		"a foreign type":         {"felt = u64", "felt = u32", []string{"changed" + api + "felt (breaking)", "changed" + api + "id (breaking)"}},
		"a type only imported":   {"{ low }", "{ low, high }", []string{"changed docs, gates, order or imported items (patch)"}},
		"an import dropped":      {"import demo:host/log@1.0.0;", "", []string{"removed demo:bank/bank#import:demo:host/log@1.0.0 (patch)"}},
		"a new export":           {"export api;", "export api; export run: func();", []string{"added demo:bank/bank#export:run (addition)"}},
		"an export made private": {"export api;", "import api;", []string{"added demo:bank/bank#import:demo:bank/api (addition)", "removed demo:bank/bank#export:demo:bank/api (breaking)"}},
	} {
		t.Run(name, func(t *testing.T) {
			for i := range c.want {
				c.want[i] = "interface: " + c.want[i]
			}
			wantChanges(t, encode(bank), encode(strings.Replace(bank, c.from, c.to, 1)), c.want...)
		})
	}

	wantChanges(t, encode("package demo:bank@1.0.0;"), encode("package demo:bank@1.0.0; world bank {}"),
		"interface: added package (addition)", "interface: added demo:bank/bank (addition)")

	baseAt := func(version string) []byte {
		return encode(strings.NewReplacer("base/types@1.0.0", "base/types@"+version, "base@1.0.0", "base@"+version).Replace(bank))
	}
	wantChanges(t, encode(bank), baseAt("1.1.0"),
		"interface: changed"+api+"felt (patch)", "interface: changed demo:bank/bank#import:demo:base/types@1.1.0 (patch)")
	wantChanges(t, encode(bank), baseAt("2.0.0"), "interface: changed"+api+"felt (breaking)", "interface: changed"+api+"id (breaking)",
		"interface: changed demo:bank/bank#import:demo:base/types@2.0.0 (patch)")
}

// The released import wrote the compiler's own procedures into the WIT.
func TestDroppingTheCompilersProceduresFromWITIsNoBreak(t *testing.T) {
	forest, digests := code(mast.Version3, masttest.Add)
	var meta strings.Builder
	meta.WriteString("schema = 1\n")
	for path, signature := range map[string]string{
		`::"demo:bank/api@1.0.0"::ping`:               `extern "component-model" fn()`,
		`::"demo:bank/api@1.0.0"::init`:               `fn()`,
		`::"demo:bank/api@1.0.0"::bank::cabi_realloc`: `extern "C" fn()`,
		`::"demo:bank"::"api@1.0.0"::ping`:            `extern "C" fn()`,
	} {
		fmt.Fprintf(&meta, "[procedures.%q]\nroot = %q\nsignature = %q\n", path, digests[0], signature)
	}
	encode := func(text string) []byte {
		contents := pkgtest.Contents("bank", "1.0.0")
		contents.Forest, contents.Extras = forest, []codec.File{{Path: "masp.toml", Data: pkgtest.Data(meta.String())}}
		contents.Component = testenv.Must(testenv.Must(wit.Parse("bank.wit", []byte("package demo:bank@1.0.0;"+text), wit.Options{})).Encode())
		return pkgtest.Marshal(t, contents)
	}
	older := encode(`interface api { ping: func(); init: func(); } interface bank { cabi-realloc: func(); } interface core { ping: func(); }
		world w { export api; export bank; export core; }`)
	wantChanges(t, older, encode(`interface api { ping: func(); } world w { export api; }`),
		"interface: changed docs, gates, order or imported items (patch)")
	wantChanges(t, encode(`interface api { ping: func(); init: func(); }`), encode(`interface api {}`),
		"interface: removed demo:bank/api#ping (breaking)")
}
