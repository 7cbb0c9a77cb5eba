package contract

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/wit"
)

// A note's layout is this type of this interface.
const noteInterface, noteType = "note-storage", "storage"

// A NoteStorage is the layout of the data that a note carries.
type NoteStorage struct {
	Fields []Field  `json:"fields"` // in the order of storage
	Types  []string `json:"types"`  // the schema's other definitions, in WIT

	// Digest covers the fields and every type that they use, but no comment.
	Digest string `json:"-"`
}

// A Field is one value in a note's storage.
type Field struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// String returns the fields as in a WIT record.
func (n *NoteStorage) String() string {
	fields := make([]string, len(n.Fields))
	for i, f := range n.Fields {
		fields[i] = f.Name + ": " + f.Type
	}
	return "{ " + strings.Join(fields, ", ") + " }"
}

// parseNoteStorage reads the section, which is WIT text that the compiler pads with NULs.
func parseNoteStorage(data []byte) (*NoteStorage, error) {
	pkg, err := wit.Parse(NoteStorageSection, bytes.TrimRight(data, "\x00"), wit.Options{})
	if err != nil {
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return nil, errors.New(reason)
	}
	items, types := pkg.Items(), map[string]wit.Item{}
	for _, item := range items {
		if item.Kind == wit.KindType {
			types[item.Path] = item
		}
	}
	record, found := types[pkg.Name().Namespace+":"+pkg.Name().Name+"/"+noteInterface+"#"+noteType]
	if !found {
		return nil, fmt.Errorf("it has no type %q in an interface %q", noteType, noteInterface)
	}
	aliases := map[string]bool{}
	for next, ok := types[aliasTarget(record)]; ok; next, ok = types[aliasTarget(record)] { // WIT has no cycles
		aliases[record.Path], record = true, next
	}
	if !strings.HasPrefix(record.Signature, "record ") {
		return nil, fmt.Errorf("the type %q is not a record", noteType)
	}
	n := &NoteStorage{Fields: fieldsOf(record.Signature), Types: []string{}, Digest: record.Digest}
	for _, item := range items {
		own := item.Kind == wit.KindType && !item.Foreign && !strings.HasPrefix(item.Signature, "use ")
		if own && item.Path != record.Path && !aliases[item.Path] {
			n.Types = append(n.Types, item.Signature)
		}
	}
	return n, nil
}

// aliasTarget returns the path that "type a = b" or "use p.{b as a}" leads to.
func aliasTarget(item wit.Item) string {
	if rest, ok := strings.CutPrefix(item.Signature, "use "); ok {
		from, name, _ := strings.Cut(strings.TrimSuffix(rest, "}"), ".{")
		name, _, _ = strings.Cut(name, " as ")
		return from + "#" + name
	}
	if _, name, ok := strings.Cut(item.Signature, " = "); ok {
		return item.Parent + "#" + strings.TrimPrefix(name, "%")
	}
	return ""
}

// fieldsOf splits "record r { a: u8, b: tuple<u8, u8> }". Only a field has a colon.
func fieldsOf(record string) []Field {
	fields := []Field{}
	_, body, _ := strings.Cut(strings.TrimSuffix(record, " }"), " { ")
	for part := range strings.SplitSeq(body, ", ") {
		if name, typ, ok := strings.Cut(part, ": "); ok {
			fields = append(fields, Field{strings.TrimPrefix(name, "%"), typ})
		} else if len(fields) > 0 {
			fields[len(fields)-1].Type += ", " + part
		}
	}
	return fields
}
