package contract_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	ct "github.com/midenpkg/midenpkg/internal/testkit/contracttest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func procedure(path string, markers ...string) masp.Export {
	e := masp.Export{Path: path}
	for _, name := range markers {
		e.Attributes = append(e.Attributes, masp.Attribute{Name: name})
	}
	return e
}

func read(kind masp.Kind, v mast.Version, sectionID string, data []byte, exports ...masp.Export) *contract.Contract {
	return contract.Read(contract.Source{Kind: kind, MAST: v, Exports: exports, Section: func(id string, _ int64) ([]byte, error) {
		if id != sectionID {
			return nil, fs.ErrNotExist
		}
		return data, nil
	}})
}

func component(data []byte) *contract.Contract {
	return read(masp.AccountComponent, mast.Version4, contract.ComponentSection, data, procedure("::a::f", "account_procedure"))
}

func note(data []byte) *contract.Contract {
	return read(masp.Note, mast.Version4, contract.NoteStorageSection, data, procedure("::a::run", "note_script"))
}

func wantJSON(t *testing.T, value any, want string) {
	t.Helper()
	got := strings.NewReplacer(`\u003c`, "<", `\u003e`, ">").Replace(string(testenv.Must(json.Marshal(value))))
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

var bank = ct.Metadata("bank", "Keeps deposits", "1.2.0",
	ct.Value("bank::owner", "", ct.Typed("word", 1, 0, 0, 0)),
	ct.Map("bank::balances", "By account", ct.Typed("word"), ct.Typed("felt")),
	ct.Value("bank::limits", "", ct.Fields(ct.Field("most", "u32", 500), ct.Field("open", "bool"))))

func TestSlots(t *testing.T) {
	for _, padding := range []int{0, 13} {
		wantJSON(t, component(append(slices.Clone(bank), make([]byte, padding)...)), `{"kind":"account-component",`+
			`"component":{"name":"bank","version":"1.2.0","description":"Keeps deposits","slots":[`+
			`{"name":"bank::balances","type":"map<word, felt>","description":"By account","default":""},`+
			`{"name":"bank::limits","type":"[most: u32, open: bool, void, void]","description":"","default":"[500, _, _, _]"},`+
			`{"name":"bank::owner","type":"word","description":"","default":"0x01`+strings.Repeat("0", 62)+`"}]},`+
			`"note_storage":null,"procedures":[{"path":"::a::f","role":"account_procedure"}],"problems":[]}`)
	}
}

func TestAnOldComponentListsAccountTypesAndMarksNoProcedures(t *testing.T) {
	c := read(masp.Library, mast.Version2, contract.ComponentSection, []byte("\x03a\x01\x0b0.1.0"+"\x05\x00\x01"+"\x00\x00"),
		procedure("::a::f"), procedure("::a::auth", "auth_script"), procedure("::a::cabi_realloc"), masp.Export{Kind: masp.ConstantExport, Path: "::a::N"})
	wantJSON(t, c.Procedures, `[{"path":"::a::f","role":"account_procedure"},{"path":"::a::auth","role":"auth_script"}]`)
	if c.Component == nil || len(c.Problems) > 0 {
		t.Errorf("got %+v", c)
	}
}

func TestNoteStorage(t *testing.T) {
	c := note(ct.NoteSchema("target: account-id, %type: mode, pair: tuple<u8, option<u64>>", "enum mode { slow, fast }"))
	wantJSON(t, c.NoteStorage, `{"fields":[{"name":"target","type":"account-id"},{"name":"type","type":"mode"},`+
		`{"name":"pair","type":"tuple<u8, option<u64>>"}],"types":["enum mode { slow, fast }"]}`)
	for _, schema := range []string{
		"package a:b; interface note-storage { record storage { n: u8 } }",
		"package a:b@1.0.0; interface t { record r { n: u8 } } interface note-storage { use t.{r as storage}; }",
	} {
		wantJSON(t, note([]byte(schema)).NoteStorage, `{"fields":[{"name":"n","type":"u8"}],"types":[]}`)
	}
}

func TestProblems(t *testing.T) {
	const unreadable = "the section account_component_metadata cannot be read: "
	const badSchema = "the section note_storage_schema cannot be read: "
	slot := ct.Value("a::b", "", ct.Typed("word"))
	metadata := func(slots ...[]byte) []byte { return ct.Metadata("a", "", "1.0.0", slots...) }
	for want, c := range map[string]*contract.Contract{
		unreadable + `slot name at byte 25: "a::b" comes twice`:                                    component(metadata(slot, slot)),
		unreadable + "slot kind at byte 16: unknown tag 2":                                         component(metadata([]byte("\x04a::b\x02"))),
		unreadable + "shape at byte 18: unknown tag 7":                                             component(metadata(ct.Value("a::b", "", []byte{7}))),
		unreadable + "slot name at byte 11: not UTF-8":                                             component(metadata(ct.Value("\xff", "", ct.Typed("word")))),
		unreadable + "padding at byte 11: more than zeros follow the last slot":                    component(append(metadata(), 0, 1)),
		unreadable + "it is larger than the limit of 4194304 bytes":                                component(make([]byte, contract.MaxComponentBytes+1)),
		badSchema + `it has no type "storage" in an interface "note-storage"`:                      note([]byte("package a:b; interface other { type storage = u8; }")),
		badSchema + `the type "storage" is not a record`:                                           note([]byte("package a:b; interface note-storage { type storage = u8; }")),
		"no procedure of the note is marked @note_script, so it has no entry":                      read(masp.Note, mast.Version4, "", nil, procedure("::a::f")),
		"no procedure of the transaction script is marked @transaction_script, so it has no entry": read(masp.TransactionScript, mast.Version5, "", nil),
		"the account component has no account_component_metadata section, so the Miden client cannot make an account from it": read(
			masp.AccountComponent, mast.Version4, "", nil, procedure("::a::f", "auth_script")),
		"no procedure of the account component is marked @account_procedure or @auth_script, so an account would get none of them": read(
			masp.AccountComponent, mast.Version4, contract.ComponentSection, bank, procedure("::a::f")),
	} {
		if !slices.Equal(c.Problems, []string{want}) {
			t.Errorf("got  %q\nwant %q", c.Problems, want)
		}
	}
	for size := range len(bank) {
		if c := component(bank[:size]); c.Component != nil || len(c.Problems) != 1 || !strings.Contains(c.Problems[0], " at byte ") {
			t.Errorf("cut to %d bytes: %+v", size, c)
		}
	}
}

func TestAPlainLibraryIsNoContract(t *testing.T) {
	if c := read(masp.Library, mast.Version4, "", nil, procedure("::a::f", "inline")); c != nil {
		t.Errorf("got %+v", c)
	}
}

func TestInternal(t *testing.T) {
	with := func(convention masp.Convention, e masp.Export) masp.Export {
		e.Signature = &masp.Signature{Convention: convention}
		return e
	}
	const api = `::"demo:bank/api@0.1.0"::`
	public := []masp.Export{
		with(masp.ComponentModel, procedure(api+"deposit")),
		with(masp.C, procedure(api+"run", "note_script")),
		procedure(api + "without_signature"),
		with(masp.C, procedure("::math::init")),
		procedure("::math::_REDUCE_2"),
	}
	internal := []masp.Export{
		with(masp.Fast, procedure(api+"init")),
		with(masp.C, procedure(`"demo:bank"::"api@0.1.0"::deposit`)),
		procedure("::bank::cabi_realloc_wit_bindgen_0_46_0"),
		procedure("::bank::_RNvCs1a2b_4bank7deposit"),
		procedure("::bank::_ZN4bank7deposit17h0123456789abcdefE"),
	}
	all := slices.Concat(public, internal)
	for i, e := range all {
		if got := contract.Internal(all)(e); got != (i >= len(public)) {
			t.Errorf("%s: internal is %v", e.Path, got)
		}
	}
}

func FuzzSections(f *testing.F) {
	f.Add(bank)
	f.Add(ct.NoteSchema("target: account-id, mode: option<mode>", "variant mode { none, some(u32) }"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, n := component(data), note(data)
		if (c.Component == nil) != (len(c.Problems) == 1) || (n.NoteStorage == nil) != (len(n.Problems) == 1) {
			t.Errorf("not either a result or a problem: %s", fmt.Sprint(c, n))
		}
	})
}
