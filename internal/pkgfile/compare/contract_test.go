package compare_test

import (
	"os"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	ct "github.com/midenpkg/midenpkg/internal/testkit/contracttest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

// editedLibrary returns the library that VM 0.35 assembled, with one section.
func editedLibrary(t *testing.T, id string, section []byte, edit func(procedures []*masp.Export)) []byte {
	t.Helper()
	p := testenv.Must(masp.Decode(testenv.Must(os.ReadFile(testenv.Root(t, "testdata", "vm0.35", "library-stripped.masp")))))
	p.Sections = nil
	if section != nil {
		p.Sections = []masp.Section{{ID: id, Data: section}}
	}
	var procedures []*masp.Export
	for i := range p.Exports {
		if p.Exports[i].Kind == masp.ProcedureExport {
			p.Exports[i].Attributes = nil
			procedures = append(procedures, &p.Exports[i])
		}
	}
	if edit != nil {
		edit(procedures)
	}
	return testenv.Must(p.Encode())
}

func TestStorageSlots(t *testing.T) {
	word, felt := ct.Typed("word"), ct.Typed("felt")
	limits := func(fields ...[]byte) []byte { return ct.Value("a::limits", "", ct.Fields(fields...)) }
	slots := [][]byte{ct.Map("a::map", "", word, felt), ct.Value("a::owner", "", ct.Typed("word", 1, 2, 3, 4)), limits(ct.Field("most", "u32", 5))}
	component := func(slots ...[]byte) []byte {
		return editedLibrary(t, contract.ComponentSection, ct.Metadata("a", "", "1.0.0", slots...), nil)
	}
	with := func(i int, slot []byte) []byte {
		return component(slices.Replace(slices.Clone(slots), i, i+1, slot)...)
	}
	for name, c := range map[string]struct {
		newer []byte
		want  []string
	}{
		"reordered":          {component(slots[2], slots[0], slots[1]), nil},
		"described":          {with(0, ct.Map("a::map", "Balances", word, felt)), nil},
		"added":              {component(append(slots, ct.Value("a::new", "", word))...), []string{"contract: added slot a::new (addition)"}},
		"removed":            {component(slots[1:]...), []string{"contract: removed slot a::map (breaking)"}},
		"renamed":            {with(0, ct.Map("a::m", "", word, felt)), []string{"contract: removed slot a::map (breaking)", "contract: added slot a::m (addition)"}},
		"other values":       {with(0, ct.Map("a::map", "", word, word)), []string{"contract: changed slot a::map (breaking)"}},
		"no longer a map":    {with(0, ct.Value("a::map", "", felt)), []string{"contract: changed slot a::map (breaking)"}},
		"other default":      {with(1, ct.Value("a::owner", "", ct.Typed("word", 0, 0, 0, 0))), []string{"contract: changed slot a::owner (patch)"}},
		"lost default":       {with(1, ct.Value("a::owner", "", word)), []string{"contract: changed slot a::owner (breaking)"}},
		"renamed field":      {with(2, limits(ct.Field("max", "u32", 5))), []string{"contract: changed slot a::limits (breaking)"}},
		"lost field default": {with(2, limits(ct.Field("most", "u32"))), []string{"contract: changed slot a::limits (breaking)"}},
		"unreadable":         {editedLibrary(t, contract.ComponentSection, []byte{0}, nil), []string{"contract: removed component metadata (breaking)"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantChanges(t, component(slots...), c.newer, append(c.want, "sections: changed account_component_metadata (patch)")...)
		})
	}
	plain := editedLibrary(t, "", nil, nil)
	wantChanges(t, component(), plain, "contract: removed component metadata (breaking)", "sections: removed account_component_metadata (patch)")
	wantChanges(t, plain, component(), "contract: added component metadata (addition)", "sections: added account_component_metadata (patch)")
}

func TestNoteStorage(t *testing.T) {
	note := func(fields, types string) []byte {
		return editedLibrary(t, contract.NoteStorageSection, ct.NoteSchema(fields, types), nil)
	}
	const mode, section, broken = "enum mode { slow, fast }", "sections: changed note_storage_schema (patch)", "contract: changed note storage (breaking)"
	older := note("to: account-id, how: mode", mode)
	wantChanges(t, older, note("/** Who gets it. */ to: account-id, how: mode", mode), section)
	wantChanges(t, older, note("how: mode, to: account-id", mode), section, broken)
	wantChanges(t, older, note("to: account-id, how: mode, more: u8", mode), section, broken)
	wantChanges(t, older, note("to: account-id, how: mode", "enum mode { fast, slow }"), section, broken)
	wantChanges(t, older, editedLibrary(t, "", nil, nil), "contract: removed note storage (breaking)", "sections: removed note_storage_schema (patch)")
}

func TestMarkers(t *testing.T) {
	var changed [2]string
	marked := func(markers ...string) []byte {
		return editedLibrary(t, "", nil, func(procedures []*masp.Export) {
			for i, marker := range markers {
				procedures[i].Attributes, changed[i] = []masp.Attribute{{Name: marker}}, "interface: changed procedure "+procedures[i].Path
			}
		})
	}
	for _, marker := range []string{"account_procedure", "auth_script", "note_script", "transaction_script"} {
		with := marked(marker)
		wantChanges(t, with, marked(), changed[0]+" (breaking)")
		wantChanges(t, with, marked("inline"), changed[0]+" (breaking)")
		wantChanges(t, marked(), with, changed[0]+" (addition)")
	}
	wantChanges(t, marked("inline"), marked(), changed[0]+" (addition)")
	two := marked("note_script", "note_script")
	wantChanges(t, marked("note_script"), two, changed[1]+" (addition)", "contract: changed procedures marked @note_script (breaking)")
}

func TestTheCompilersOwnProceduresComeAndGo(t *testing.T) {
	named := func(name string, swap bool) []byte {
		return editedLibrary(t, "", nil, func(procedures []*masp.Export) {
			procedures[0].Path = "::library::" + name
			if swap {
				procedures[0].Digest, procedures[0].Node = procedures[1].Digest, procedures[1].Node
			}
		})
	}
	const first, second = "_RNvCs1a_7library1f", "_RNvCs2b_7library1f"
	wantChanges(t, named(first, false), named(second, false),
		"interface: removed procedure ::library::"+first+" (patch)", "interface: added procedure ::library::"+second+" (patch)")
	wantChanges(t, named("cabi_realloc", false), named("cabi_realloc", true), "procedures: changed ::library::cabi_realloc (patch)")
}
