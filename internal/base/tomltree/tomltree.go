// Package tomltree reads TOML into a tree that remembers where everything was
// written, for diagnostics and for edits that leave the rest of a file alone.
// Start with [Parse].
package tomltree

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	// MaxFaults is how many faults of one file are worth reporting.
	MaxFaults = 100

	// maxDepth caps the nesting of tables. Manifests need three levels.
	maxDepth = 16
)

// A Span is a range of bytes in the text.
type Span struct{ Start, End int }

// A Kind is the type of a value, worded for messages.
type Kind string

// The kinds of value.
const (
	Table  Kind = "a table"
	String Kind = "a string"
	Bool   Kind = "true or false"
	Number Kind = "a number"
	Array  Kind = "an array"
	Date   Kind = "a date or time"
)

// A Form says how a table came to be, which decides how it may be added to.
type Form uint8

// The forms of table.
const (
	Implied Form = iota // by the header of a table inside it
	Header              // [name]
	Dotted              // name.key = ...
	Inline              // name = { ... }
)

// A Node is a key and its value.
type Node struct {
	Key      string
	Kind     Kind
	Form     Form    // of a table
	Text     string  // a string's content, or any other scalar as written
	Children []*Node // of a table, in file order
	Items    []*Node // of an array, with its Key; an array or table among them is left empty
	KeyAt    Span
	ValueAt  Span // KeyAt for a table that is not inline

	byKey map[string]*Node
}

// Get returns the node at path below n, or nil. n may be nil.
func (n *Node) Get(path ...string) *Node {
	for _, key := range path {
		if n == nil {
			break
		}
		n = n.child(key)
	}
	return n
}

// A Statement is a table header or a key and value, at any depth.
type Statement struct {
	Path   []string // the full key, from the root
	Scope  int      // how much of Path comes from the enclosing table
	Header bool
	Inline bool // it stands between the braces of an inline table
	At     Span
}

// A Document is a parsed file.
type Document struct {
	Source     *diag.Source
	Root       *Node
	Statements []Statement // in file order
}

// At reports a fault in a span.
func (d *Document) At(at Span, format string, args ...any) *diag.Diagnostic {
	return d.Source.At(at.Start, at.End-at.Start, format, args...)
}

// Parse reads text. It carries on after a fault, so the document holds
// whatever was well formed.
func Parse(fileName, text string) (*Document, diag.List) {
	doc := &Document{Source: &diag.Source{Name: fileName, Text: text}, Root: &Node{Kind: Table}}
	if fault := CheckParts(doc.Source); fault != nil {
		return doc, diag.List{fault}
	}
	r := reader{Document: doc, data: []byte(text), table: doc.Root}
	for r.base < len(text) && len(r.faults) < MaxFaults {
		r.readUntilFault()
	}
	return doc, r.faults
}

type reader struct {
	*Document
	data   []byte
	base   int // where the parser's input starts in data
	parser unstable.Parser
	table  *Node // nil after a faulty header, whose keys are then skipped
	path   []string
	faults diag.List
}

func (r *reader) readUntilFault() {
	r.parser.Reset(r.data[r.base:])
	for len(r.faults) < MaxFaults && r.parser.NextExpression() {
		if expression := r.parser.Expression(); expression.Kind != unstable.KeyValue {
			r.readHeader(expression)
		} else if r.table != nil {
			r.readPair(r.table, r.path, expression)
		}
	}
	if err := r.parser.Error(); err != nil {
		r.skipSyntaxError(err)
		return
	}
	r.base = len(r.data)
}

func (r *reader) span(raw unstable.Range) Span {
	start := r.base + int(raw.Offset)
	return Span{start, start + int(raw.Length)}
}

func (r *reader) fault(at Span, format string, args ...any) {
	if len(r.faults) < MaxFaults {
		r.faults = append(r.faults, r.At(at, format, args...))
	}
}

func (r *reader) readHeader(expression *unstable.Node) {
	r.table = nil
	node, path, fresh := r.descend(r.Root, nil, expression, Implied)
	switch {
	case node == nil:
	case expression.Kind == unstable.ArrayTable && (fresh || node.Kind == Array):
		node.Kind, node.Form = Array, Header
	case expression.Kind == unstable.ArrayTable || node.Kind != Table || node.Form != Implied:
		r.redefined(node, expression)
	default:
		key := r.keySpan(expression)
		node.Form, r.table, r.path = Header, node, path
		text := r.Source.Text
		at := Span{strings.LastIndexByte(text[:key.Start], '['), key.End + strings.IndexByte(text[key.End:], ']') + 1}
		r.Statements = append(r.Statements, Statement{Path: path, Header: true, At: at})
	}
}

func (r *reader) readPair(table *Node, scope []string, pair *unstable.Node) {
	node, path, fresh := r.descend(table, scope, pair, Dotted)
	if node == nil {
		return
	}
	if !fresh {
		r.redefined(node, pair)
		return
	}
	at, value := r.span(pair.Raw), pair.Value()
	r.Statements = append(r.Statements, Statement{Path: path, Scope: len(scope), Inline: table.Form == Inline, At: at})
	written := strings.TrimLeft(r.Source.Text[node.KeyAt.End:at.End], " \t=")
	node.Kind, node.Text, node.ValueAt = kindOf(value.Kind), string(value.Data), Span{at.End - len(written), at.End}
	if node.Kind == Table {
		node.Form = Inline
		for inner := value.Children(); inner.Next(); {
			r.readPair(node, path, inner.Node())
		}
	}
	for items := value.Children(); node.Kind == Array && items.Next(); {
		item := items.Node()
		at := node.ValueAt // the parser gives only some kinds of value a place
		if item.Raw.Length > 0 {
			at = r.span(item.Raw)
		}
		node.Items = append(node.Items, &Node{Key: node.Key, Kind: kindOf(item.Kind), Text: string(item.Data), KeyAt: at, ValueAt: at})
	}
}

// descend follows an expression's key from table, making tables of the given
// form on the way. It returns a nil node for what is skipped, or once it has reported a fault.
func (r *reader) descend(table *Node, scope []string, expression *unstable.Node, form Form) (node *Node, path []string, fresh bool) {
	node, path = table, slices.Clip(scope)
	for keys := expression.Key(); keys.Next(); {
		parent, key, at := node, string(keys.Node().Data), r.span(keys.Node().Raw)
		if path = append(path, key); len(path) > maxDepth {
			r.fault(at, "tables are nested more than %d deep", maxDepth)
			return nil, nil, false
		}
		node = parent.Get(key)
		if fresh = node == nil; fresh {
			node = &Node{Key: key, Kind: Table, Form: form, KeyAt: at, ValueAt: at}
			parent.add(node)
		}
		if node.Kind == Array && node.Form == Header && form == Implied && !keys.IsLast() {
			return nil, nil, false // what lies inside an array of tables is skipped
		}
		closed := node.Kind != Table || node.Form == Inline || form == Dotted && node.Form != Dotted
		if closed && !keys.IsLast() {
			r.redefined(node, expression)
			return nil, nil, false
		}
	}
	return node, path, fresh
}

func (n *Node) add(child *Node) {
	const few = 8 // most tables have fewer keys, and a map would double their size
	if n.Children = append(n.Children, child); len(n.Children) <= few {
		return
	}
	if n.byKey == nil {
		n.byKey = map[string]*Node{}
	}
	for _, unlisted := range n.Children[len(n.byKey):] {
		n.byKey[unlisted.Key] = unlisted
	}
}

func (n *Node) child(key string) *Node {
	if n.byKey != nil {
		return n.byKey[key]
	}
	if i := slices.IndexFunc(n.Children, func(c *Node) bool { return c.Key == key }); i >= 0 {
		return n.Children[i]
	}
	return nil
}

func (r *reader) redefined(first *Node, again *unstable.Node) {
	if len(r.faults) < MaxFaults {
		r.fault(r.keySpan(again), "%.80q is already defined on line %d", first.Key, r.At(first.KeyAt, "").Line)
	}
}

func (r *reader) keySpan(expression *unstable.Node) Span {
	keys := expression.Key()
	keys.Next()
	at := r.span(keys.Node().Raw)
	for keys.Next() {
		at.End = r.span(keys.Node().Raw).End
	}
	return at
}

func kindOf(kind unstable.Kind) Kind {
	switch kind {
	case unstable.InlineTable:
		return Table
	case unstable.String:
		return String
	case unstable.Bool:
		return Bool
	case unstable.Integer, unstable.Float:
		return Number
	case unstable.Array:
		return Array
	}
	return Date
}
