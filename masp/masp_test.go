package masp_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func fixture(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("..", "testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// fixtures returns the names that match pattern in each release's folder.
func fixtures(tb testing.TB, pattern string) []string {
	tb.Helper()
	names, _ := fs.Glob(os.DirFS("../testdata"), "vm*/"+pattern)
	if len(names) == 0 {
		tb.Fatalf("no fixture matches %s", pattern)
	}
	return names
}

func decode(tb testing.TB, data []byte) *masp.Package {
	tb.Helper()
	p, err := masp.Decode(data)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func encode(tb testing.TB, p *masp.Package) []byte {
	tb.Helper()
	data, err := p.Encode()
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func checkRoundTrip(t *testing.T, data []byte) *masp.Package {
	t.Helper()
	p := decode(t, data)
	if !bytes.Equal(encode(t, p), data) {
		t.Error("encoding gives other bytes")
	}
	var end int64
	for _, span := range p.Spans() {
		if span.Offset != end {
			t.Errorf("span %s starts at %d, not %d", span.Name, span.Offset, end)
		}
		end += span.Size
	}
	if end != int64(len(data)) {
		t.Errorf("the spans cover %d of %d bytes", end, len(data))
	}
	return p
}

func TestEncodeUndoesDecode(t *testing.T) {
	for _, name := range fixtures(t, "*.masp") {
		t.Run(name, func(t *testing.T) { checkRoundTrip(t, fixture(t, name)) })
	}
}

// The assembler wrote each library's digest into the package that calls it.
func TestDigestIsTheOneThatDependentsRecord(t *testing.T) {
	for _, name := range fixtures(t, "caller.masp") {
		caller, library := decode(t, fixture(t, name)), decode(t, fixture(t, filepath.Dir(name)+"/library.masp"))
		if got, want := library.Digest(), caller.Dependencies[0].Digest; got != want {
			t.Errorf("%s: digest %s, want %s", name, got, want)
		}
		if entry, ok := caller.Entry(); !ok || entry != caller.Forest().Roots()[0].Digest {
			t.Errorf("%s: entry %s, %v", name, entry, ok)
		}
		if _, ok := library.Entry(); ok {
			t.Errorf("%s: the library has an entry", name)
		}
	}
}

func TestEveryTruncationIsAFormatError(t *testing.T) {
	testenv.Slow(t)
	for _, name := range fixtures(t, "library.masp") {
		data := fixture(t, name)
		for n := range data {
			_, err := masp.Decode(data[:n])
			if e, ok := errors.AsType[*masp.FormatError](err); !ok || e.Offset > int64(n) {
				t.Fatalf("%s cut to %d bytes: %v", name, n, err)
			}
		}
	}
}

func TestDecodeFaults(t *testing.T) {
	library := fixture(t, "vm0.25/library.masp")
	spans := map[string]int{}
	for _, span := range decode(t, library).Spans() {
		spans[span.Name] = int(span.Offset)
	}
	with := func(at int, b ...byte) []byte { return slices.Concat(library[:at], b, library[at+len(b):]) }
	newest := masp.Format(release.Newest().Container.Version)
	for _, c := range []struct {
		data  []byte
		cause error
		want  string
	}{
		{nil, masp.ErrNotPackage, "magic at byte 0: not a .masp package: the file is empty"},
		{fixture(t, "vm0.23/library.masl"), masp.ErrNotPackage, "magic at byte 0: not a .masp package: it is a MAST forest, program or library with no package around it"},
		{with(5, 2), masp.ErrUnsupportedVersion, "format version at byte 5: unsupported MASP version 2.0.0, written by Miden VM 0.18 and 0.19; the oldest that this midenpkg reads is 3.0.0"},
		{with(5, 99), masp.ErrUnsupportedVersion, "format version at byte 5: unsupported MASP version 99.0.0, written by no known Miden VM release; the newest that this midenpkg knows is " + newest.String()},
		{with(5, 4), nil, "forest at byte 45: no Miden VM reads MAST 0.0.4 (Miden VM " + mast.Version4.VMReleases() + ") inside MASP 4.0.0 (Miden VM 0.22.1 to 0.23)"},
		{with(17, 'v'), nil, `version at byte 16: "v.2.0" is not a semantic version`},
		{with(44, 6), nil, "kind at byte 44: unknown value 6"},
		{with(52, 9), mast.ErrUnsupportedVersion, "forest: version at byte 50: unsupported MAST version 0.0.9"},
		{with(spans["exports"]+1, 0), nil, fmt.Sprintf("export kind at byte %d: unknown value 0", spans["exports"]+1)},
		{append(slices.Clone(library), 0), nil, fmt.Sprintf("end of package at byte %d: 1 more bytes follow", len(library))},
		{
			slices.Concat(library[:spans["exports"]], midenwire.AppendCount(nil, masp.MaxItems+1), make([]byte, masp.MaxItems+1)), nil,
			fmt.Sprintf("exports at byte %d: the package's lists exceed the limit of 1048576 entries", spans["exports"]),
		},
	} {
		_, err := masp.Decode(c.data)
		if err == nil || !strings.HasPrefix(err.Error(), c.want) || c.cause != nil && !errors.Is(err, c.cause) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}

func nested(depth int) *masp.Type {
	t := &masp.Type{Kind: masp.Felt}
	for range depth {
		t = &masp.Type{Kind: masp.List, Elem: t}
	}
	return t
}

func exportType(p *masp.Package, t *masp.Type) {
	p.Exports = append(p.Exports, masp.Export{Kind: masp.TypeExport, Path: "::library::zz", Type: t})
}

func TestDecodeBoundsNesting(t *testing.T) {
	p := decode(t, fixture(t, "vm0.25/library.masp"))
	exportType(p, nested(masp.MaxTypeDepth))
	data := encode(t, p)
	lists := bytes.Repeat([]byte{byte(masp.List)}, masp.MaxTypeDepth)
	_, err := masp.Decode(bytes.Replace(data, lists, bytes.Repeat(lists, 1<<12), 1))
	if err == nil || !strings.HasSuffix(err.Error(), "types nest deeper than the limit of 128") {
		t.Error(err)
	}
}

func TestEncodeRefusesWhatTheToolsWould(t *testing.T) {
	last := func(p *masp.Package) *masp.Export { return &p.Exports[len(p.Exports)-1] }
	enum := func(variants ...masp.Variant) func(*masp.Package) {
		return func(p *masp.Package) {
			exportType(p, &masp.Type{Kind: masp.Enum, Elem: &masp.Type{Kind: masp.U8}, Variants: variants})
		}
	}
	for want, spoil := range map[string]func(*masp.Package){
		"is listed twice":                 func(p *masp.Package) { p.Exports = append(p.Exports, *last(p)) },
		"node 999 is not a root":          func(p *masp.Package) { last(p).Node = new(uint32(999)) },
		"and its node is":                 func(p *masp.Package) { last(p).Digest = mast.Digest{} },
		"which is not a root":             func(p *masp.Package) { last(p).Digest, last(p).Node = mast.Digest{}, nil },
		"must export a procedure":         func(p *masp.Package) { p.Exports = nil },
		"is not an exported procedure":    func(p *masp.Package) { p.Entrypoint = "::library::LIMIT" },
		"is not a Miden Assembly path":    func(p *masp.Package) { last(p).Path = "a b" },
		"a type is missing":               func(p *masp.Package) { exportType(p, &masp.Type{Kind: masp.Enum}) },
		"nest deeper than the limit":      func(p *masp.Package) { exportType(p, nested(masp.MaxTypeDepth+1)) },
		"256 fields exceed the limit":     func(p *masp.Package) { exportType(p, &masp.Type{Kind: masp.Struct, Fields: make([]masp.Field, 256)}) },
		"ended with Miden VM 0.21":        func(p *masp.Package) { last(p).Signature.Convention = masp.CanonLower },
		"unsupported MASP version 0.0.0":  func(p *masp.Package) { p.Format, p.Library = 0, p.Exports },
		`MASP 3.0.0 has no kind "kernel"`: func(p *masp.Package) { p.Format, p.Kind = masp.Format3, masp.Kernel },
		"is not below the field modulus":  func(p *masp.Package) { p.Exports[0].Value.Int = midenwire.Modulus },
		`variant "A" does not fit its u8`: func(p *masp.Package) {
			exportType(p, &masp.Type{Kind: masp.Enum, Elem: &masp.Type{Kind: masp.U8}, Variants: []masp.Variant{{Name: "A", Value: big.NewInt(256)}}})
		},
		`variant "B" does not fit its u8`:   enum(masp.Variant{Name: "A", Value: big.NewInt(255)}, masp.Variant{Name: "B"}),
		`"A" and "B" both have the value 0`: enum(masp.Variant{Name: "A"}, masp.Variant{Name: "B", Value: big.NewInt(0)}),
		`"A" is listed twice`:               enum(masp.Variant{Name: "A"}, masp.Variant{Name: "A"}),
		"has a quote inside a name":         func(p *masp.Package) { last(p).Path = `::a"b::c` },
		`the name "b c" holds ' '`:          func(p *masp.Package) { last(p).Path = `::a::"b c"` },
	} {
		p := decode(t, fixture(t, "vm0.25/library.masp"))
		spoil(p)
		if _, err := p.Encode(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Miden VM 0.21 and 0.22.0 both wrote MASP 3 around MAST 0.0.2, with two forms of types.
func TestTellsTheTwoFormsOfTypesApart(t *testing.T) {
	for unnamed, want := range map[bool]string{
		true:  "fn(struct {felt, felt}) -> felt",
		false: "fn(struct Point {felt, felt}) -> felt",
	} {
		p := decode(t, fixture(t, "vm0.22/library.masp"))
		p.Format, p.UnnamedTypes = masp.Format3, unnamed
		p.Library = slices.DeleteFunc(p.Library, func(e masp.Export) bool { return e.Path != "::library::norm" })
		p.Exports = p.Library
		got := checkRoundTrip(t, encode(t, p))
		if signature := got.Library[0].Signature; got.UnnamedTypes != unnamed || signature.String() != want {
			t.Errorf("read as unnamed=%v: %s", got.UnnamedTypes, signature)
		}
	}
}

// rareForms returns a package with the forms of type and value that no fixture has.
func rareForms(tb testing.TB) *masp.Package {
	p := decode(tb, fixture(tb, "vm0.25/library.masp"))
	felt := masp.Type{Kind: masp.Felt}
	var params []masp.Type
	for kind := masp.I1; kind <= masp.Felt; kind++ {
		params = append(params, masp.Type{Kind: kind})
		if kind != masp.U256 && kind != masp.F64 {
			params = append(params, masp.Type{Kind: masp.Enum, Name: "E", Elem: &masp.Type{Kind: kind},
				Variants: []masp.Variant{{Name: "A"}, {Name: "B", Payload: &felt, Value: big.NewInt(1)}}})
		}
	}
	for layout, align := range []uint16{0, 8, 2, 0, 0} {
		params = append(params, masp.Type{Kind: masp.Struct, Layout: masp.Layout(layout), Align: align, Fields: []masp.Field{{Type: felt}}})
	}
	last := &p.Exports[len(p.Exports)-1]
	last.Signature = &masp.Signature{Convention: masp.Wasm, Params: params, Results: []masp.Type{
		{Kind: masp.Unknown}, {Kind: masp.Never}, *nested(2), {Kind: masp.Pointer, ElementAddressed: true, Elem: &felt},
		{Kind: masp.Function, Func: &masp.Signature{Convention: masp.C, Params: []masp.Type{felt}}},
	}}
	last.Attributes = []masp.Attribute{{Kind: masp.ListAttribute, Name: "a", Args: []masp.Argument{
		{Value: masp.Value{Kind: masp.WordValue, Word: [4]uint64{1, 2, 3, 4}}}, {Value: masp.Value{Kind: masp.StringValue, Text: "two words"}},
	}}}
	p.Exports[0].Value = masp.Value{Kind: masp.EventHashValue, Text: "demo::event"}
	p.Exports[1].Value = masp.Value{Kind: masp.WordHashValue, Text: "slot"}
	return p
}

func TestRareFormsSurvive(t *testing.T) {
	p := rareForms(t)
	if got := checkRoundTrip(t, encode(t, p)); !reflect.DeepEqual(got.Exports, p.Exports) {
		t.Errorf("got %v", got.Exports)
	}
}

func TestReadForest(t *testing.T) {
	for _, name := range fixtures(t, "*.mas[tblp]") {
		data := fixture(t, name)
		forest, err := masp.ReadForest(data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		stem, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), "-")
		sibling := filepath.Join(filepath.Dir(name), stem)
		if forest.Commitment() != decode(t, fixture(t, sibling+".masp")).Forest().Commitment() {
			t.Errorf("%s: not the forest of its package", name)
		}
		for _, rubbish := range []string{"\n", "\x00\x00\x00\x00\x00\x00\x00"} {
			if _, err := masp.ReadForest(append(data, rubbish...)); err == nil {
				t.Errorf("%s: %q may follow", name, rubbish)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, name := range fixtures(f, "*.mas[blp]") {
		f.Add(fixture(f, name))
	}
	f.Add(encode(f, rareForms(f)))
	f.Add(withType(f, linkedNode))
	f.Fuzz(checkAnyInput)
}

func checkAnyInput(t *testing.T, data []byte) {
	_, forestErr := masp.ReadForest(data)
	p, err := masp.Decode(data)
	if err != nil {
		if _, ok := errors.AsType[*masp.FormatError](err); !ok {
			t.Fatalf("not a FormatError: %v", err)
		}
		return
	}
	// The reader also takes long forms of numbers and empty names, which no writer makes.
	again := encode(t, p)
	if forestErr != nil || len(again) >= len(data) && !bytes.Equal(again, data) {
		t.Fatalf("the bytes changed, or the forest does not read: %v", forestErr)
	}
	if decode(t, again).Digest() != p.Digest() {
		t.Fatal("the digest changed")
	}
}

func TestEveryDamagedByteOfTheListsIsRefusedOrKept(t *testing.T) {
	testenv.Slow(t)
	for _, data := range [][]byte{fixture(t, "vm0.20/library.masp"), encode(t, rareForms(t)), fixture(t, "vm0.35/types-stripped.masp")} {
		for _, span := range decode(t, data).Spans() {
			if span.Name == "forest" || span.Name == "section" {
				continue
			}
			for at := span.Offset; at < span.Offset+span.Size; at++ {
				damaged := slices.Clone(data)
				damaged[at] ^= 1 << (at % 3)
				checkAnyInput(t, damaged)
			}
		}
	}
}
