package manifest

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

var sectionNames = []string{"package", "lib", "bin", "rodata", "extras", "dependencies", "wit"}

// sectionKeys lists the sections whose keys are fixed.
var sectionKeys = map[string][]string{
	"package": {"name", "version", "miden-version", "description", "license", "authors", "repository", "keywords", "readme", "metadata"},
	"wit":     {"features"},
	"lib":     {"start"},
	"bin":     {"entrypoint"},
	"extras":  {"docs", "debug", "exclude"},
}

// A parser takes typed values out of the tree and collects the faults. Its
// methods take a nil node for an absent key, and then return the zero value.
type parser struct {
	document   *tomltree.Document
	faults     Diagnostics
	incomplete bool // lines were skipped, so a key that seems missing may not be
}

// A table is a node whose keys have been checked.
type table struct {
	*tomltree.Node
	title    string          // such as "[package]"; "" for the top level
	misspelt map[string]bool // keys that the author seems to have meant
}

func advise(err error, hint string) error { return diag.WithHint(err, "%s", hint) }

func asDiagnostic(fileName string, err error) *Diagnostic {
	if d, ok := errors.AsType[*Diagnostic](err); ok {
		return d
	}
	return &Diagnostic{File: fileName, Message: err.Error()}
}

// placeOf is where a fault in a node is best shown.
func placeOf(node *tomltree.Node) tomltree.Span {
	if node.Kind == tomltree.Table {
		return node.KeyAt
	}
	return node.ValueAt
}

func (p *parser) fault(at tomltree.Span, format string, args ...any) *Diagnostic {
	if len(p.faults) >= tomltree.MaxFaults {
		return &Diagnostic{}
	}
	d := p.document.At(at, format, args...)
	p.faults = append(p.faults, d)
	return d
}

// check reports err, if there is one, and returns whether all is well.
func (p *parser) check(at tomltree.Span, err error) bool {
	if err != nil {
		p.fault(at, "%v", err).Hint = strings.Join(diag.Hints(err), "; ")
	}
	return err == nil
}

func (p *parser) openSection(section *tomltree.Node) *table {
	if !p.is(section, tomltree.Table) {
		return nil
	}
	return p.open(section, "["+section.Key+"]", sectionKeys[section.Key]...)
}

// open reports the keys of a table that are not among the known ones.
func (p *parser) open(node *tomltree.Node, title string, known ...string) *table {
	t := &table{Node: node, title: title, misspelt: map[string]bool{}}
	for _, child := range node.Children {
		if slices.Contains(known, child.Key) {
			continue
		}
		if len(p.faults) >= tomltree.MaxFaults { // wording a fault costs more than reading the key
			break
		}
		message := fmt.Sprintf("unknown key %.80q in %s", child.Key, title)
		if title == "" && child.Kind == tomltree.Table {
			message = fmt.Sprintf("unknown section %.80q", child.Key)
		} else if title == "" {
			message = fmt.Sprintf("key %.80q is outside any section", child.Key)
		}
		if near := diag.Suggest(child.Key, known); near != "" {
			t.misspelt[near] = true
			p.check(child.KeyAt, fmt.Errorf("%s; did you mean %q?", message, near))
			continue
		}
		p.fault(child.KeyAt, "%s", message).Hint = unknownKeyHint(child.Key, known)
	}
	return t
}

func unknownKeyHint(key string, known []string) string {
	for _, section := range sectionNames {
		if slices.Contains(sectionKeys[section], key) {
			return fmt.Sprintf("%q belongs in [%s]", key, section)
		}
	}
	return "the choices are: " + strings.Join(known, ", ")
}

func (p *parser) require(t *table, key, hint string) *tomltree.Node {
	node := t.Get(key)
	if node == nil && !t.misspelt[key] {
		what := fmt.Sprintf("%q", key)
		if t.title == "" {
			what = "[" + key + "]"
		}
		p.missing(t, what, hint)
	}
	return node
}

func (p *parser) missing(t *table, what, hint string) {
	switch {
	case p.incomplete:
	case t.title == "":
		p.faults = append(p.faults, &Diagnostic{File: p.document.Source.Name, Message: "the manifest needs " + what, Hint: hint})
	default:
		p.fault(t.KeyAt, "%s needs %s", t.title, what).Hint = hint
	}
}

// is reports whether node is present and of the wanted kind.
func (p *parser) is(node *tomltree.Node, want tomltree.Kind) bool {
	if node == nil || node.Kind == want {
		return node != nil
	}
	fault := p.fault(placeOf(node), "%.80q must be %s, not %s", node.Key, want, node.Kind)
	switch {
	case want == tomltree.String && node.Kind == tomltree.Number:
		fault.Hint = fmt.Sprintf("put it in quotes: %.80q", node.Text)
	case want == tomltree.Bool && (node.Text == "true" || node.Text == "false"):
		fault.Hint = "leave out the quotes"
	case want == tomltree.Array && node.Kind == tomltree.String:
		fault.Hint = fmt.Sprintf("put it in brackets: [%.80q]", node.Text)
	case want == tomltree.Table:
		fault.Hint = fmt.Sprintf("write [%s] on a line of its own, with single brackets", node.Key)
	}
	return false
}

func (p *parser) flag(node *tomltree.Node) bool {
	return p.is(node, tomltree.Bool) && node.Text == "true"
}

func (p *parser) text(node *tomltree.Node, check func(string) error) string {
	if !p.is(node, tomltree.String) || !p.check(node.ValueAt, check(node.Text)) {
		return ""
	}
	return node.Text
}

// texts reads an array of strings.
func (p *parser) texts(node *tomltree.Node, check func(string) error) (texts []string) {
	if !p.is(node, tomltree.Array) {
		return nil
	}
	for _, item := range node.Items {
		if item.Kind != tomltree.String {
			p.check(item.ValueAt, fmt.Errorf("%.80q must hold strings, not %s", node.Key, item.Kind))
			continue
		}
		texts = append(texts, p.text(item, check))
	}
	return texts
}

func (p *parser) choice(node *tomltree.Node, choices ...string) string {
	return p.text(node, func(text string) error {
		if slices.Contains(choices, text) {
			return nil
		}
		if near := diag.Suggest(text, choices); near != "" {
			return fmt.Errorf("unknown %s %q; did you mean %q?", node.Key, text, near)
		}
		return advise(fmt.Errorf("unknown %s %.80q", node.Key, text), "the choices are: "+strings.Join(choices, ", "))
	})
}

// path returns a clean slash-separated path, whichever system it was written on.
func (p *parser) path(node *tomltree.Node, check func(string) error) (clean string) {
	p.text(node, func(text string) error {
		if text == "" {
			return errors.New("the path is empty")
		}
		clean = path.Clean(strings.ReplaceAll(text, `\`, "/"))
		err := check(clean)
		if err != nil && strings.ContainsAny(text, "\b\t\n\f\r\x1b") {
			return advise(err, "a backslash in double quotes starts an escape; use forward slashes or 'single quotes'")
		}
		return err
	})
	return clean
}
