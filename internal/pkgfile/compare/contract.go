package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

// contract compares what accounts and notes rely on, and no root shows.
func (c *comparison) contract() {
	none := &contract.Contract{}
	older, newer := cmp.Or(c.old.Contract, none), cmp.Or(c.new.Contract, none)
	// A .masp has its kind among the metadata.
	if c.old.Format == describe.Mpkg && c.new.Format == describe.Mpkg && older.Kind != "" && older.Kind != c.old.Kind {
		c.value(Contract, "kind", older.Kind, cmp.Or(newer.Kind, c.new.Kind), Breaking)
	}
	c.component(older.Component, newer.Component)
	c.noteStorage(older.NoteStorage, newer.NoteStorage)
	// The protocol finds each of these as the only procedure with its marker.
	for _, role := range []contract.Role{contract.AuthScript, contract.NoteScript, contract.TransactionScript} {
		if count := contract.Count(newer, role); contract.Count(older, role) == 1 && count > 1 {
			c.value(Contract, "procedures marked @"+string(role), "1", fmt.Sprint(count), Breaking)
		}
	}
}

func (c *comparison) component(older, newer *contract.Component) {
	const name = "component metadata"
	switch {
	case older == nil && newer == nil:
	case older == nil:
		c.changes = append(c.changes, Change{Contract, Added, name, "", newer.Name, Addition})
	case newer == nil:
		c.changes = append(c.changes, Change{Contract, Removed, name, older.Name, "", Breaking})
	default:
		c.value(Contract, "component name", older.Name, newer.Name, Patch)
		slotName := func(s contract.Slot) string { return s.Name }
		compareLists(c, index(older.Slots, slotName), index(newer.Slots, slotName), rule[contract.Slot]{
			area: Contract, added: Addition, removed: Breaking, changed: slotImpact,
			show: func(s contract.Slot) listEntry {
				return listEntry{"slot " + s.Name, strings.TrimSuffix(s.Type+" = "+s.Default, " = ")}
			},
		})
	}
}

// slotImpact counts a lost default as breaking, since every new account then needs a value for it.
func slotImpact(older, newer contract.Slot) Impact {
	lostDefault := slices.ContainsFunc(newer.Required, func(part string) bool { return !slices.Contains(older.Required, part) })
	return max(when(older.Type != newer.Type || lostDefault, Breaking), when(older.Default != newer.Default, Patch))
}

func (c *comparison) noteStorage(older, newer *contract.NoteStorage) {
	list := func(storage *contract.NoteStorage) map[string]*contract.NoteStorage {
		if storage == nil {
			return nil
		}
		return map[string]*contract.NoteStorage{"": storage}
	}
	compareLists(c, list(older), list(newer), rule[*contract.NoteStorage]{
		area: Contract, added: Addition, removed: Breaking,
		show:    func(n *contract.NoteStorage) listEntry { return listEntry{"note storage", n.String()} },
		changed: func(a, b *contract.NoteStorage) Impact { return when(a.Digest != b.Digest, Breaking) },
	})
}
