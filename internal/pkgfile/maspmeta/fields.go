package maspmeta

import (
	"slices"
	"strconv"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

// A parser takes typed values out of the tree and collects the faults. Its
// methods take a nil node for an absent key, and then return the zero value.
type parser struct {
	*tomltree.Document
	module string
	faults diag.List
}

func (p *parser) fault(at tomltree.Span, format string, args ...any) {
	if len(p.faults) < tomltree.MaxFaults {
		p.faults = append(p.faults, p.At(at, format, args...))
	}
}

func (p *parser) is(n *tomltree.Node, want tomltree.Kind) bool {
	if n != nil && n.Kind != want {
		p.fault(n.ValueAt, "%.80q must be %s, not %s", n.Key, want, n.Kind)
		return false
	}
	return n != nil
}

// entries returns the content of a table whose keys are free.
func (p *parser) entries(n *tomltree.Node) []*tomltree.Node {
	if !p.is(n, tomltree.Table) {
		return nil
	}
	return n.Children
}

// table returns n if it is a table, and reports the keys that are not known.
func (p *parser) table(n *tomltree.Node, known ...string) *tomltree.Node {
	if !p.is(n, tomltree.Table) {
		return nil
	}
	for _, child := range n.Children {
		if !slices.Contains(known, child.Key) {
			p.fault(child.KeyAt, "%v", unknown("key", child.Key, known))
		}
	}
	return n
}

func (p *parser) require(t *tomltree.Node, key string) *tomltree.Node {
	n := t.Get(key)
	if t != nil && n == nil {
		p.fault(t.KeyAt, "%.80q needs %q", t.Key, key)
	}
	return n
}

func (p *parser) flag(n *tomltree.Node, otherwise bool) bool {
	if !p.is(n, tomltree.Bool) {
		return otherwise
	}
	return n.Text == "true"
}

func (p *parser) byteValue(n *tomltree.Node) uint8 {
	if !p.is(n, tomltree.Number) {
		return 0
	}
	value, err := strconv.ParseUint(n.Text, 10, 8)
	if err != nil {
		p.fault(n.ValueAt, "%.80q must be a whole number from 0 to 255", n.Key)
	}
	return uint8(value)
}

func parsed[T any](p *parser, n *tomltree.Node, parse func(string) (T, error)) (value T) {
	if !p.is(n, tomltree.String) {
		return value
	}
	value, err := parse(n.Text)
	if err != nil {
		p.fault(n.ValueAt, "%v", err)
	}
	return value
}

// parsedList reads an array of strings. The tree holds only where an array stands.
func parsedList[T any](p *parser, n *tomltree.Node, parse func(string) (T, error)) (values []T) {
	if !p.is(n, tomltree.Array) {
		return nil
	}
	var toml unstable.Parser
	toml.Reset([]byte("a = " + p.Source.Text[n.ValueAt.Start:n.ValueAt.End]))
	ofStrings := toml.NextExpression() && toml.Expression().Value().Kind == unstable.Array
	if ofStrings {
		for items := toml.Expression().Value().Children(); ofStrings && items.Next(); {
			if ofStrings = items.Node().Kind == unstable.String; ofStrings {
				item := &tomltree.Node{Kind: tomltree.String, Text: string(items.Node().Data), ValueAt: n.ValueAt}
				values = append(values, parsed(p, item, parse))
			}
		}
	}
	if !ofStrings {
		p.fault(n.ValueAt, "%.80q must be an array of strings", n.Key)
	}
	return values
}
