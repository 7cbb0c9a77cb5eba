// Package edit changes the dependencies in the text of a manifest and leaves
// every other character as the author wrote it. Start with [Set] and [Remove].
// Both take a manifest that parses.
package edit

import (
	"bytes"
	"encoding/binary"
	"path"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const section = "dependencies"

// Set makes the manifest's entry for d.Name say what d says. An entry that
// exists keeps its place and its spelling.
func Set(data []byte, d manifest.Dependency) ([]byte, error) {
	return SetIn(data, []string{section}, d)
}

// SetIn is [Set] for a table of dependencies in any TOML file.
func SetIn(data []byte, table []string, d manifest.Dependency) ([]byte, error) {
	return rewrite(data, func(e *editor) { e.setEntry(table, d.Name, fieldsOf(d), encodeEntry(d)) })
}

// SetPath makes the entry for name in [dependencies] have a path and a version, and leaves its other keys.
func SetPath(data []byte, name, path, version string) ([]byte, error) {
	fields := []field{{"path", path}, {"version", version}}
	return rewrite(data, func(e *editor) { e.setEntry([]string{section}, name, fields, encodeFields(fields)) })
}

// Remove deletes the entry for name, with any comment on its own lines.
func Remove(data []byte, name string) ([]byte, error) {
	return RemoveFrom(data, []string{section}, name)
}

// RemoveFrom is [Remove] for a table of dependencies in any TOML file.
func RemoveFrom(data []byte, table []string, name string) ([]byte, error) {
	return rewrite(data, func(e *editor) { e.remove(below(table, name)...) })
}

func below(path []string, key string) []string { return append(slices.Clip(path), key) }

// SetText makes a key of a table, such as the version of [package], a string. The table must have some key.
func SetText(data []byte, table, key, text string) ([]byte, error) {
	return rewrite(data, func(e *editor) {
		if node := e.Root.Get(table, key); node != nil {
			e.replace(node.ValueAt, tomltree.Quote(text))
			return
		}
		pairs := slices.DeleteFunc(e.statementsUnder(table), func(s tomltree.Statement) bool { return s.Header || len(s.Path) != 2 })
		e.insertAfter(pairs[len(pairs)-1], []string{table, key}, tomltree.Quote(text))
	})
}

// rewrite applies change to the clean text and saves that as the file was saved.
func rewrite(data []byte, change func(*editor)) ([]byte, error) {
	text, err := textfile.Decode(manifest.FileName, data)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	var e editor
	e.load(text)
	change(&e)
	text = restoreEndings(data, text, e.Source.Text)
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		if out := order.AppendUint16(nil, 0xfeff); bytes.HasPrefix(data, out) {
			for _, unit := range utf16.Encode([]rune(text)) {
				out = order.AppendUint16(out, unit)
			}
			return out, nil
		}
	}
	if bytes.HasPrefix(data, []byte("\ufeff")) {
		text = "\ufeff" + text
	}
	return []byte(text), nil
}

// restoreEndings ends each line of edited as data ended that line of clean, its
// decoded form. A new or changed line ends like the one before it.
func restoreEndings(data []byte, clean, edited string) string {
	saved := bytes.SplitAfter(bytes.ReplaceAll(data, []byte{0}, nil), []byte("\n"))
	isCRLF := func(line []byte) bool { return bytes.HasSuffix(line, []byte("\r\n")) }
	if !slices.ContainsFunc(saved, isCRLF) {
		return edited
	}
	endings := map[string][]bool{}
	// In UTF-16, half of a character can look like a line's end.
	if lines := strings.SplitAfter(clean, "\n"); data[0] < 0xfe && len(saved) <= len(lines) {
		for i, line := range saved[:len(saved)-1] {
			endings[lines[i]] = append(endings[lines[i]], isCRLF(line))
		}
	}
	var out strings.Builder
	crlf := true
	for line := range strings.Lines(edited) {
		if known := endings[line]; len(known) > 0 {
			crlf, endings[line] = known[0], known[1:]
		}
		if crlf {
			line = strings.Replace(line, "\n", "\r\n", 1)
		}
		out.WriteString(line)
	}
	return out.String()
}

// A field is a key of an entry and its value, which is "" if the key is to be absent.
type field struct{ key, value string }

func fieldsOf(d manifest.Dependency) []field {
	digest := ""
	if d.Digest != nil {
		digest = d.Digest.String()
	}
	return []field{{"version", d.Requirement}, {"path", d.Path}, {"digest", digest}, flag("vendored", d.Vendored), flag("provided", d.Provided), {"key", d.Key}}
}

func flag(key string, set bool) field {
	if set {
		return field{key, "true"}
	}
	return field{key: key}
}

// isSpelt reports whether text, as the author wrote it, means f's value.
func (f field) isSpelt(text string) bool {
	switch f.key {
	case "path":
		return path.Clean(strings.ReplaceAll(text, `\`, "/")) == f.value
	case "digest":
		return strings.EqualFold(text, f.value)
	}
	return text == f.value
}

func (f field) encoded() string {
	if f.key == "vendored" || f.key == "provided" {
		return f.value
	}
	return tomltree.Quote(f.value)
}

func encodeEntry(d manifest.Dependency) string {
	if d == (manifest.Dependency{Name: d.Name, Requirement: d.Requirement}) {
		return tomltree.Quote(d.Requirement)
	}
	return encodeFields(fieldsOf(d))
}

func encodeFields(fields []field) string {
	var pairs []string
	for _, f := range fields {
		if f.value != "" {
			pairs = append(pairs, f.key+" = "+f.encoded())
		}
	}
	return "{ " + strings.Join(pairs, ", ") + " }"
}

// setEntry gives an entry its fields. whole is their value, for an entry that is no table yet.
func (e *editor) setEntry(table []string, name string, fields []field, whole string) {
	switch entry := e.Root.Get(below(table, name)...); {
	case entry == nil:
		e.insertEntry(table, name, whole)
	case entry.Kind != tomltree.Table:
		e.replace(entry.ValueAt, whole)
	default:
		e.updateFields(below(table, name), fields)
	}
}

// updateFields adds before it removes, so that there is always a key to insert beside.
func (e *editor) updateFields(entry []string, fields []field) {
	for _, f := range fields {
		switch node := e.Root.Get(below(entry, f.key)...); {
		case f.value == "":
		case node == nil:
			siblings := e.statementsUnder(entry...)
			e.insertAfter(siblings[len(siblings)-1], below(entry, f.key), f.encoded())
		case !f.isSpelt(node.Text):
			e.replace(node.ValueAt, f.encoded())
		}
	}
	for _, f := range fields {
		if node := e.Root.Get(below(entry, f.key)...); f.value == "" && node != nil && node.Text != "false" {
			e.remove(below(entry, f.key)...)
		}
	}
}

// insertEntry keeps a sorted list sorted, and otherwise adds at its end.
func (e *editor) insertEntry(table []string, name, value string) {
	depth, path, pair := len(table), below(table, name), tomltree.QuoteKey(name)+" = "+value
	var header, entries []tomltree.Statement
	for _, s := range e.statementsUnder(table...) {
		if s.Header && len(s.Path) == depth {
			header = append(header, s)
		} else if !s.Header && len(s.Path) > depth && s.Scope <= depth {
			entries = append(entries, s)
		}
	}
	place := len(entries)
	if slices.IsSortedFunc(entries, func(a, b tomltree.Statement) int { return strings.Compare(a.Path[depth], b.Path[depth]) }) {
		place, _ = slices.BinarySearchFunc(entries, name, func(s tomltree.Statement, name string) int { return strings.Compare(s.Path[depth], name) })
	}

	title := "[" + strings.Join(table, ".") + "]\n"
	switch braces, within := e.innermostBraces(table); {
	case place > 0:
		e.insertAfter(entries[place-1], path, value)
	case header != nil:
		e.insert(e.lineEnd(header[0].At.End), e.indent(append(entries, header[0])[0].At.Start)+pair+"\n")
	case entries != nil:
		e.insertAfter(entries[len(entries)-1], path, value)
	case braces != nil:
		pair = strings.Join(below(table[within:], pair), ".")
		if len(braces.Children) > 0 {
			e.insert(braces.ValueAt.Start+1, " "+pair+",")
		} else {
			e.insert(braces.ValueAt.Start+1, " "+pair+" ")
		}
	case strings.HasSuffix(e.Source.Text, "\n\n"):
		e.insert(len(e.Source.Text), title+pair+"\n")
	default:
		e.insert(len(e.Source.Text), "\n"+title+pair+"\n")
	}
}

// innermostBraces finds the last inline table on the way to path, to which no
// header can add, and how many keys of path lead to it.
func (e *editor) innermostBraces(path []string) (*tomltree.Node, int) {
	for depth := len(path); depth > 0; depth-- {
		if node := e.Root.Get(path[:depth]...); node != nil && node.Kind == tomltree.Table && node.Form == tomltree.Inline {
			return node, depth
		}
	}
	return nil, 0
}
