package registry

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// maxConfigBytes holds some 5,000 namespaces with their keys.
const maxConfigBytes = 1 << 20

// A configFile is one file such as this:
//
//	default-registry = "team"
//
//	[registries.team]
//	location = "oci://registry.example.com/miden"
//
//	[namespaces.acme]
//	registry = "team"
//	key = "RW..."
type configFile struct {
	path      string
	isProject bool
	document  *tomltree.Document
	faults    diag.List

	defaultRegistry *reference
	registries      map[string]*place
	mappings        map[string]*reference         // by namespace
	keys            map[string]*signing.PublicKey // by namespace
}

// A reference is the name of a registry, where a file uses it.
type reference struct {
	name string
	at   tomltree.Span
}

func (f *configFile) references() []*reference {
	references := slices.Collect(maps.Values(f.mappings))
	if f.defaultRegistry != nil {
		references = append(references, f.defaultRegistry)
	}
	return references
}

func readConfigFile(path string, isProject bool) (*configFile, error) {
	data, err := regfile.Read(path, maxConfigBytes)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	f := &configFile{
		path: path, isProject: isProject,
		registries: map[string]*place{}, mappings: map[string]*reference{}, keys: map[string]*signing.PublicKey{},
	}
	f.document, f.faults = tomltree.Parse(path, text)
	root := f.document.Root
	f.checkKeys(root, "default-registry", "registries", "namespaces")
	f.defaultRegistry = f.reference(root.Get("default-registry"))
	for _, section := range f.sections(root.Get("registries")) {
		f.readRegistry(section)
	}
	for _, section := range f.sections(root.Get("namespaces")) {
		f.readNamespace(section)
	}
	return f, f.faults.Err()
}

func (f *configFile) readRegistry(section *tomltree.Node) {
	f.checkKeys(section, "location", "plain-http", "flat")
	p := place{plainHTTP: f.flag(section.Get("plain-http")), flat: f.flag(section.Get("flat"))}
	if p.plainHTTP && f.isProject {
		f.fault(section.Get("plain-http").KeyAt, "a project's config file cannot turn TLS off").
			Hint = "to allow it, put this section in your own " + userConfigName + ", where it takes the place of the project's"
	}
	location := section.Get("location")
	if location == nil || location.Kind == tomltree.String && location.Text == "" {
		f.fault(section.KeyAt, "the registry has no location").Hint = `add location = "oci://HOST/PREFIX", "https://HOST/PATH" or a folder`
	}
	if !f.is(location, tomltree.String) {
		return
	}
	p.location = location.Text
	if !isURL(p.location) && !filepath.IsAbs(p.location) && !strings.HasPrefix(p.location, "~") {
		p.location = filepath.Join(filepath.Dir(f.path), filepath.FromSlash(p.location))
	}
	if _, err := newStore(p, Options{}); err != nil {
		f.faultUnquoted(location.ValueAt, err)
	}
	f.registries[section.Key] = &p
}

func (f *configFile) readNamespace(section *tomltree.Node) {
	f.checkKeys(section, "registry", "key")
	if registry := f.reference(section.Get("registry")); registry != nil {
		f.mappings[section.Key] = registry
	}
	if node := section.Get("key"); f.is(node, tomltree.String) {
		key, err := signing.ParsePublicKey(node.Text)
		if err != nil {
			f.faultUnquoted(node.ValueAt, err)
		}
		f.keys[section.Key] = key
	}
}

// sections returns the tables in a table, whose keys are written like namespaces.
func (f *configFile) sections(table *tomltree.Node) (sections []*tomltree.Node) {
	if !f.is(table, tomltree.Table) {
		return nil
	}
	for _, child := range table.Children {
		if manifest.CheckName(child.Key+"/x") != nil {
			_ = f.fault(child.KeyAt, `%.80q is not a name: want lower-case letters, digits, "-" and "_"`, child.Key)
		} else if f.is(child, tomltree.Table) {
			sections = append(sections, child)
		}
	}
	return sections
}

func (f *configFile) checkKeys(table *tomltree.Node, known ...string) {
	for _, child := range table.Children {
		if slices.Contains(known, child.Key) || len(f.faults) >= tomltree.MaxFaults {
			continue
		}
		fault := f.fault(child.KeyAt, "unknown key %.80q", child.Key)
		fault.Hint = "the keys here are " + strings.Join(known, ", ")
		if near := diag.Suggest(child.Key, known); near != "" {
			fault.Hint = `did you mean "` + near + `"?`
		}
	}
}

func (f *configFile) reference(node *tomltree.Node) *reference {
	if !f.is(node, tomltree.String) {
		return nil
	}
	return &reference{node.Text, node.ValueAt}
}

func (f *configFile) flag(node *tomltree.Node) bool {
	return f.is(node, tomltree.Bool) && node.Text == "true"
}

// is reports whether node is present and of a kind. One of another kind is a fault.
func (f *configFile) is(node *tomltree.Node, kind tomltree.Kind) bool {
	if node != nil && node.Kind != kind {
		_ = f.fault(node.ValueAt, "%.80q must be %s, not %s", node.Key, kind, node.Kind)
	}
	return node != nil && node.Kind == kind
}

func (f *configFile) fault(at tomltree.Span, format string, args ...any) *diag.Diagnostic {
	fault := f.document.At(at, format, args...)
	f.faults = append(f.faults, fault)
	return fault
}

// faultUnquoted leaves out the line itself, which may hold a password or a secret key.
func (f *configFile) faultUnquoted(at tomltree.Span, err error) {
	placed := f.document.At(at, "%v", err)
	f.faults = append(f.faults, &diag.Diagnostic{
		File: placed.File, Line: placed.Line, Column: placed.Column, Message: placed.Message, Hint: strings.Join(diag.Hints(err), "; "),
	})
}
