// Package encode writes a package in its binary form: a component that holds
// only types, byte for byte as wasm-tools writes it, less the producers section.
package encode

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A Result is an encoded package.
type Result struct {
	Bytes []byte
	// Types is the start of Bytes: all but the docs, and a component by itself.
	Types []byte
	// Invalid is the first rule of components that the package breaks, or nil.
	// The rarer rules are left to the decoder.
	Invalid error
	// MayRepeat holds the worlds in which wasm-tools could have defined one type
	// twice, had they been made with includes.
	MayRepeat map[*model.World]bool
}

// Package encodes pkg. It fails, with a *diag.Diagnostic, only if the package
// is past the limits on size and depth.
func Package(pkg *model.Package) (_ Result, err error) {
	defer model.Catch(&err)
	e := &encoder{names: map[string]string{}, facts: map[*model.Type]facts{}, size: 1, pieces: [][]byte{[]byte(wire.Preamble)}}
	result := Result{MayRepeat: map[*model.World]bool{}}
	for _, iface := range pkg.Interfaces {
		e.addItem(iface.Name, iface.Pos, e.interfaceType(iface))
	}
	for _, world := range pkg.Worlds {
		inner := e.worldType(world)
		result.MayRepeat[world] = inner.reusedCompound
		wrapper := e.newScope(nil, 2)
		index := wrapper.defineScope(wire.ComponentType, inner)
		wrapper.declare(wire.DeclareExport, externName{name: e.qualify(pkg, world.Name, world.Pos)}, wire.SortComponent, index)
		e.checkTotals(world.Pos)
		e.addItem(world.Name, world.Pos, wrapper)
	}
	docsSize := e.addSection(wire.CustomSection, metadata(pkg))
	result.Bytes, result.Invalid = slices.Concat(e.pieces...), e.invalid
	result.Types = result.Bytes[:len(result.Bytes)-docsSize]
	return result, nil
}

type encoder struct {
	pieces  [][]byte // of the result, joined at the end
	items   uint32
	names   map[string]string // of the items, by model.UniqueKey
	invalid error
	shapes  model.Shapes
	facts   map[*model.Type]facts
	size    int // in the units of wire.MaxTypeSize
	text    int // in the units of maxText
}

// addSection returns the size of the section, with its header.
func (e *encoder) addSection(id byte, content ...[]byte) int {
	size := 0
	for _, piece := range content {
		size += len(piece)
	}
	header := wire.AppendNumber([]byte{id}, uint32(size))
	e.pieces = append(append(e.pieces, header), content...)
	return len(header) + size
}

// addItem defines the type of an interface or world, and exports it.
func (e *encoder) addItem(name string, pos model.Pos, s *scope) {
	key := model.UniqueKey(name)
	if earlier, taken := e.names[key]; taken {
		e.refuse(pos, "names must differ in more than case and hyphens", "%q clashes with %q", name, earlier)
	}
	e.names[key] = name
	e.addSection(wire.TypeSection, wire.AppendNumber([]byte{1, wire.ComponentType}, s.declarations), s.out)
	export := append(externName{name: name}.appendTo([]byte{1}), byte(wire.SortType))
	e.addSection(wire.ExportSection, append(wire.AppendNumber(export, 2*e.items), 0)) // an export takes an index too
	e.items++
}

// interfaceType imports the types of all that iface uses, and exports iface.
func (e *encoder) interfaceType(iface *model.Interface) *scope {
	s := e.newScope(nil, 2)
	for _, used := range model.WithUses(iface) {
		name := externName{name: e.qualify(used.Package, used.Name, iface.Pos)}
		if used == iface {
			s.declare(wire.DeclareExport, name, wire.SortInstance, s.instance(used, name, true))
		} else {
			s.declare(wire.DeclareImport, name, wire.SortInstance, s.instance(used, name, false))
		}
	}
	return s
}

func (e *encoder) worldType(world *model.World) *scope {
	s := e.newScope(nil, 3)
	s.pathLength = len(world.Package.Name.Qualify(world.Name))
	functions := map[bool][]*model.Function{}
	for item, isExport := range world.Items() {
		direction := byte(wire.DeclareImport)
		if isExport {
			direction = wire.DeclareExport
		}
		switch iface := item.Interface; {
		case item.Type != nil:
			s.typeIndex(item.Type)
		case item.Function != nil:
			s.function(direction, item.Function)
			functions[isExport] = append(functions[isExport], item.Function)
		default:
			name := externName{name: item.Name, externalID: item.ExternalID}
			if item.Name == "" {
				name.name = e.qualify(iface.Package, iface.Name, item.Pos)
			} else if iface.Name != "" {
				name.implements = e.qualify(iface.Package, iface.Name, item.Pos)
				s.text += len(iface.Docs.Text) // printed here again
			}
			s.declare(direction, name, wire.SortInstance, s.instance(iface, name, true))
		}
	}
	e.checkProperties(functions[false])
	e.checkProperties(functions[true])
	return s
}

// An externName is the name of an import or export, with its options.
type externName struct {
	name       string
	implements string
	externalID *string
}

func (n externName) length() int {
	if n.externalID == nil {
		return len(n.name) + len(n.implements)
	}
	return len(n.name) + len(n.implements) + len(*n.externalID)
}

func (n externName) appendTo(out []byte) []byte {
	var options []byte
	var count byte
	if n.implements != "" {
		options, count = wire.AppendString(append(options, wire.OptionImplements), n.implements), count+1
	}
	if n.externalID != nil {
		options, count = wire.AppendString(append(options, wire.OptionExternalID), *n.externalID), count+1
	}
	if count == 0 {
		return wire.AppendString(append(out, wire.PlainName), n.name)
	}
	return append(append(wire.AppendString(append(out, wire.NameWithOptions), n.name), count), options...)
}
