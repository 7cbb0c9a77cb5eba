package maspmeta

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// VariantBytes is the size of a variant, which is written in hex.
const VariantBytes = 8

// Parse reads the file called fileName. An export whose path is a single name is
// put in module. The error is a diag.List or a *diag.Diagnostic.
func Parse(fileName string, data []byte, module string) (*File, error) {
	text, err := textfile.Decode(fileName, data)
	if err != nil {
		return nil, err
	}
	document, faults := tomltree.Parse(fileName, text)
	if len(faults) > 0 {
		return nil, faults.Err()
	}
	p := &parser{Document: document, module: module}
	f := p.file(document.Root)
	if len(p.faults) > 0 {
		return nil, p.faults.Err()
	}
	return f, nil
}

func (p *parser) file(root *tomltree.Node) *File {
	if schema := root.Get("schema"); p.is(schema, tomltree.Number) && schema.Text != strconv.Itoa(Schema) {
		p.fault(schema.ValueAt, "schema %s is not supported; this release of midenpkg reads schema %d", schema.Text, Schema)
		return nil
	}
	p.table(root, "schema", "package", "program", "procedures", "constants", "types", "listed", "modules", "dependencies", "sections")
	f := &File{document: p.Document, Exports: p.exports(root)}
	p.packageTable(f, root.Get("package"))
	if t := p.table(root.Get("program"), "path", "variant", "kernel"); t != nil {
		f.Program = Program{
			Path:    parsed(p, t.Get("path"), p.path),
			Variant: parsed(p, t.Get("variant"), parseVariant),
			Kernel:  parsedList(p, t.Get("kernel"), mast.ParseDigest),
		}
	}
	if t := p.table(root.Get("listed"), "procedures", "constants", "types"); t != nil {
		f.Listed = append([]Export{}, p.exports(t)...)
	}
	if root.Get("modules") != nil {
		f.Modules = p.modules(root.Get("modules"))
	}
	for _, n := range p.entries(root.Get("dependencies")) {
		f.Dependencies = append(f.Dependencies, p.dependency(n))
	}
	for _, n := range p.entries(root.Get("sections")) {
		f.Sections = append(f.Sections, p.sections(n)...)
	}
	return f
}

func (p *parser) packageTable(f *File, n *tomltree.Node) {
	t := p.table(n, "name", "version", "kind", "description", "digest", "format", "debug-version", "original", "unversioned", "unnamed-types", "wit-section", "wit-only")
	f.Name = parsed(p, t.Get("name"), anyText)
	f.Version = parsed(p, t.Get("version"), func(text string) (string, error) { return text, manifest.CheckVersion(text) })
	if kind := t.Get("kind"); kind != nil {
		f.Kind = new(parsed(p, kind, parseKind))
	}
	if description := t.Get("description"); description != nil {
		f.Description = new(parsed(p, description, anyText))
	}
	f.Digest = parsed(p, t.Get("digest"), mast.ParseDigest)
	f.Format = masp.Format(p.byteValue(t.Get("format")))
	if format := t.Get("format"); format != nil && format.Kind == tomltree.Number && release.ContainerOf(uint8(f.Format)) == nil {
		p.fault(format.ValueAt, "the format must be one of %s", diag.Abridge(release.Containers(), math.MaxInt, ", "))
	}
	f.DebugVersion = int(p.byteValue(t.Get("debug-version")))
	f.Original = p.flag(t.Get("original"), false)
	f.Unversioned = p.flag(t.Get("unversioned"), false)
	f.UnnamedTypes = p.flag(t.Get("unnamed-types"), false)
	f.OmitWIT = !p.flag(t.Get("wit-section"), true)
	f.WITOnly = parsedList(p, t.Get("wit-only"), anyText)
}

// exports reads the three tables of exports in t, and sorts them as a package does.
func (p *parser) exports(t *tomltree.Node) []Export {
	var exports []Export
	seen := map[string]bool{}
	for kind, key := range exportTables() {
		for _, n := range p.entries(t.Get(key)) {
			e := Export{Export: masp.Export{Kind: masp.ExportKind(kind)}, at: n.KeyAt}
			var err error
			if e.Path, err = p.path(n.Key); err != nil {
				p.fault(n.KeyAt, "%v", err)
			} else if seen[e.Path] {
				p.fault(n.KeyAt, "%q is exported twice", e.Path)
			}
			seen[e.Path] = true
			switch e.Kind {
			case masp.ProcedureExport:
				p.procedure(&e, n)
			case masp.ConstantExport:
				e.Value = p.constant(n)
			case masp.TypeExport:
				e.Type = new(parsed(p, n, whole((*scanner).typ)))
			}
			exports = append(exports, e)
		}
	}
	slices.SortFunc(exports, func(a, b Export) int { return strings.Compare(a.Path, b.Path) })
	return exports
}

// exportTables lists the tables by masp.ExportKind.
func exportTables() []string { return []string{"procedures", "constants", "types"} }

func (p *parser) procedure(e *Export, n *tomltree.Node) {
	if n.Kind != tomltree.Table {
		e.Digest = parsed(p, n, mast.ParseDigest)
		return
	}
	p.table(n, "root", "variant", "signature", "attributes")
	e.Digest = parsed(p, p.require(n, "root"), mast.ParseDigest)
	e.Variant = parsed(p, n.Get("variant"), parseVariant)
	e.Signature = parsed(p, n.Get("signature"), whole((*scanner).signature))
	e.Attributes = parsedList(p, n.Get("attributes"), whole((*scanner).attribute))
}

func (p *parser) constant(n *tomltree.Node) masp.Value {
	if n.Kind == tomltree.Number { // the quotes may be left out
		quoted := *n
		quoted.Kind, n = tomltree.String, &quoted
	}
	v := parsed(p, n, whole((*scanner).value))
	if v.Kind == masp.NameValue {
		p.fault(n.ValueAt, "a constant cannot be a name; text needs quotes of its own: '%.80q'", v.Text)
	}
	return v
}

func (p *parser) modules(t *tomltree.Node) []masp.Module {
	modules := []masp.Module{}
	for _, n := range p.entries(t) {
		if _, err := masmpath.Split(n.Key); err != nil {
			p.fault(n.KeyAt, "%v", err)
		}
		modules = append(modules, masp.Module{Path: n.Key, Submodules: parsedList(p, n, func(name string) (string, error) {
			return name, masmpath.CheckName(name)
		})})
	}
	return modules
}

func (p *parser) dependency(n *tomltree.Node) masp.Dependency {
	t := p.table(n, "digest", "kind", "version")
	return masp.Dependency{
		Name:   n.Key,
		Digest: parsed(p, p.require(t, "digest"), mast.ParseDigest),
		Kind:   parsed(p, t.Get("kind"), parseKind),
		Version: parsed(p, t.Get("version"), func(text string) (string, error) {
			_, err := semreq.ParseVersion(text)
			return text, err
		}),
	}
}

// sections reads one file, or several for an ID that comes more than once.
func (p *parser) sections(n *tomltree.Node) []Section {
	section := func(path string) (Section, error) { return Section{n.Key, path}, pathrule.Check(path) }
	if n.Kind == tomltree.Array {
		return parsedList(p, n, section)
	}
	return []Section{parsed(p, n, section)}
}

func (p *parser) path(text string) (string, error) {
	parts, err := masmpath.Split(text)
	switch {
	case err != nil || len(parts) > 1 || strings.HasPrefix(text, "::"):
		return text, err
	case parts[0] == masmpath.MainName:
		return masmpath.Main, nil
	default:
		return masmpath.Join(p.module, parts[0]), nil
	}
}

func anyText(text string) (string, error) { return text, nil }

func parseVariant(text string) (string, error) {
	if b, err := hex.DecodeString(text); err != nil || len(b) != VariantBytes {
		return "", fmt.Errorf("a variant is %d hex digits", 2*VariantBytes)
	}
	return strings.ToLower(text), nil
}

func parseKind(text string) (masp.Kind, error) { return choose("kind", text, masp.TransactionScript) }

// choose returns the value up to last whose name is text.
func choose[T interface {
	~uint8
	fmt.Stringer
}](what, text string, last T) (T, error) {
	var names []string
	for v := range last + 1 {
		if v.String() == text {
			return v, nil
		}
		names = append(names, v.String())
	}
	return 0, unknown(what, text, names)
}

func unknown(what, text string, choices []string) error {
	message := fmt.Sprintf("unknown %s %.80q", what, text)
	if near := diag.Suggest(text, choices); near != "" {
		return fmt.Errorf("%s; did you mean %q?", message, near)
	}
	return errors.New(message + "; the choices are: " + strings.Join(choices, ", "))
}
