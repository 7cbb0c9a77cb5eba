package witgen

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/wit"
)

func TestKebab(t *testing.T) {
	for from, want := range map[string]string{
		"move_asset": "move-asset", "HTTPServerId": "http-server-id", "MAX_LEN": "max-len", "__x__": "x",
		"sha_256": "sha-256", "2x": "n2x", "größe": "gr-uf6-udf-e", "$": "unnamed", "": "unnamed",
	} {
		if got := kebab(from); got != want {
			t.Errorf("kebab(%q) = %q, want %q", from, got, want)
		}
	}
}

func TestAComponentKeepsItsNames(t *testing.T) {
	const module = `::"miden:wallet/basic@0.1.0"`
	felt := masp.Type{Kind: masp.Struct, Name: "miden:base/core-types@1.0.0/felt", Fields: []masp.Field{{Name: "inner", Type: masp.Type{Kind: masp.Felt}}}}
	asset := masp.Type{Kind: masp.Struct, Name: "miden:base/core-types@1.0.0/asset", Fields: []masp.Field{{Name: "type", Type: felt}}}
	text, renames := Generate(&manifest.Manifest{Name: "my_wallet", Version: "0.0.0"}, []masp.Export{
		{Path: module + `::Send`},
		{Path: module + `::send`, Signature: &masp.Signature{Convention: masp.ComponentModel, Params: []masp.Type{asset}, Results: []masp.Type{felt, {Kind: masp.I1}}}},
	}, Signatures)
	const want = `package miden:wallet@0.1.0;

interface types {
    /// A field element. The Miden compiler lets an f32 stand for one.
    record felt {
        inner: f32,
    }

    /// miden:base/core-types@1.0.0/asset
    record asset {
        %type: felt,
    }
}

/// ::"miden:wallet/basic@0.1.0"
interface basic {
    use types.{asset, felt};

    /// Send; its signature is not known
    send-2: func();

    send: func(arg0: asset) -> tuple<felt, bool>;
}

world wallet {
    export basic;
    export types;
}
`
	if _, got, _ := strings.Cut(text, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
	if want := []Rename{{"type", asset.Name, "types.asset"}, {"procedure", module + "::Send", "basic.send-2"}}; !slices.Equal(renames, want) {
		t.Errorf("renames: %v", renames)
	}
}

// awkward draws from a few names that are keywords, clash once converted, or are no names at all.
type awkward struct{ *rand.Rand }

func (r awkward) name() string {
	names := []string{
		"type", "world", "u8", "error_context", "a_b", "ab", "A_B", "a-b-2", "ab2", "felt", "word", "types", "opaque", "main", "self", "get", "set",
		"9", "_", "größe", "名前", "\u202eevil\n*/", "\u0149", "x/felt", "func:use/as@1.0.0", "a:b/types", "a:b/c@1", "$main", "p-world", "p",
		strings.Repeat("long_", 50),
	}
	return names[r.IntN(len(names))]
}

func (r awkward) types(depth int) []masp.Type {
	types := make([]masp.Type, r.IntN(4))
	for i := range types {
		types[i] = r.typ(depth)
	}
	return types
}

func (r awkward) typ(depth int) masp.Type {
	if depth == 0 || r.IntN(2) == 0 {
		return masp.Type{Kind: masp.TypeKind(r.IntN(int(masp.Felt) + 1))}
	}
	optionalName := func() string { return []string{"", r.name()}[r.IntN(2)] }
	t := masp.Type{Kind: masp.Pointer + masp.TypeKind(r.IntN(6)), Name: optionalName(), Elem: new(r.typ(depth - 1)), Len: []uint64{0, 1, 4, 17}[r.IntN(4)]}
	for _, member := range r.types(depth - 1) {
		t.Fields = append(t.Fields, masp.Field{Name: optionalName(), Type: member})
		t.Variants = append(t.Variants, masp.Variant{Name: r.name(), Payload: []*masp.Type{nil, &member}[r.IntN(2)]})
	}
	return t
}

func awkwardWIT(seed uint64) string {
	r := awkward{rand.New(rand.NewPCG(seed, 0))}
	var exports []masp.Export
	for range r.IntN(30) {
		parts := []string{r.name(), r.name(), r.name()}[r.IntN(3):]
		e := masp.Export{Path: masmpath.Join(parts...), Signature: &masp.Signature{Params: r.types(3), Results: r.types(3)}}
		if r.IntN(4) == 0 {
			e.Kind, e.Type = masp.TypeExport, new(r.typ(3))
		}
		exports = append(exports, e)
	}
	name := []string{"p", "9/type", "types", "world/main"}[r.IntN(4)]
	text, _ := Generate(&manifest.Manifest{Name: name, Version: "1.0.0-rc.1+x", Kind: manifest.Kind(r.IntN(2))}, exports, Signatures)
	return text
}

func TestAwkwardNamesAndTypesGiveValidWIT(t *testing.T) {
	for seed := range uint64(200) {
		text := awkwardWIT(seed)
		pkg, err := wit.Parse(fmt.Sprint("seed ", seed), []byte(text), wit.Options{})
		if err == nil {
			_, err = pkg.Encode()
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
	}
}

func TestWasmToolsTakesItToo(t *testing.T) {
	tool := testenv.Tool(t, "wasm-tools")
	for seed := range uint64(25) {
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), tool, "component", "wit", "--wasm")
		cmd.Stdin, cmd.Stderr = strings.NewReader(awkwardWIT(seed)), &stderr
		if err := cmd.Run(); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, &stderr)
		}
	}
}

func TestTheCompilersOwnProceduresAreLeftOut(t *testing.T) {
	const module = `::"miden:wallet/basic@0.1.0"`
	text, renames := Generate(&manifest.Manifest{Name: "wallet", Version: "0.1.0"}, []masp.Export{
		{Path: module + `::send`, Signature: &masp.Signature{Convention: masp.ComponentModel}},
		{Path: module + `::init`, Signature: &masp.Signature{}},
		{Path: module + `::basic_wallet::cabi_realloc`, Signature: &masp.Signature{Convention: masp.C}},
		{Path: module + `::basic_wallet::_RNvCs1a2b_6wallet4send`},
	}, Signatures)
	const want = "interface basic {\n    send: func();\n}\n\nworld wallet {\n    export basic;\n}\n"
	if !strings.HasSuffix(text, want) || strings.Count(text, "interface") != 1 || len(renames) > 0 {
		t.Errorf("got %v and\n%s", renames, text)
	}
}
