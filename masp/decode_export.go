package masp

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
)

// A table is one of the layouts in which exports are stored.
type table uint8

const (
	manifestTable table = iota
	libraryTable
	// earlyLibraryTable has no attributes. Only builds from just before Miden VM
	// 0.20 wrote it, in .masl files whose forest is that of 0.20.
	earlyLibraryTable
)

// firstTag returns the byte that stands for ProcedureExport.
func (t table) firstTag() int {
	if t == manifestTable {
		return 1
	}
	return 0
}

// checkExportName holds the last part of a path to the rule for names, even if it
// is in quotes. Only a procedure's may have a "#", as those of components do.
func checkExportName(e Export) error {
	name := masmpath.Last(e.Path)
	if e.Kind == ProcedureExport && strings.Contains(name, "#") && masmpath.CheckName(strings.ReplaceAll(name, "#", "_")) == nil {
		return nil
	}
	return masmpath.CheckName(name)
}

func (d *decoder) readExports(t table) []Export {
	start, seen := d.Offset(), nameSet{}
	exports := list(d, "exports", func() Export {
		e := Export{Kind: ExportKind(d.tag("export kind", t.firstTag(), int(TypeExport)+1))}
		at := d.Offset()
		e.Path = d.readPath("export path")
		d.check(at, "export path", seen.add(d.pathKey(e.Path)))
		if d.form.Modules && d.Err() == nil {
			d.check(at, "export path", checkExportName(e))
		}
		switch e.Kind {
		case ProcedureExport:
			d.readProcedure(&e, t)
		case ConstantExport:
			e.Value = d.readConstant()
		case TypeExport:
			e.Type = new(d.readType(0))
		}
		return e
	})
	switch {
	case t != manifestTable && len(exports) == 0:
		d.Failf(start, "exports", "a library must export something")
	case d.form.Modules && !slices.ContainsFunc(exports, func(e Export) bool { return e.Kind == ProcedureExport }):
		d.Failf(start, "exports", "a package must export a procedure")
	}
	return exports
}

func (d *decoder) readProcedure(e *Export, t table) {
	const nodeField, sourceField = "export node", "export source node"
	if t != manifestTable || d.form.Modules && d.Bool(nodeField) {
		e.Node = new(d.readRootNode(nodeField))
		e.Digest = d.rootNodes[*e.Node]
	}
	if t == manifestTable {
		if d.form.Modules && d.Bool(sourceField) {
			e.SourceNode = new(d.U32(sourceField))
		}
		d.readExportDigest(e)
	}
	if d.Bool("signature") {
		e.Signature = d.readSignature(0)
	}
	if t != earlyLibraryTable {
		e.Attributes = list(d, "attributes", d.readAttribute)
	}
}

func (d *decoder) readExportDigest(e *Export) {
	const field = "export digest"
	at, ofNode := d.Offset(), e.Digest
	e.Digest = d.Word(field)
	switch {
	case e.Node != nil && e.Digest != ofNode:
		d.Failf(at, field, "%q is said to be %s, and its node is %s", e.Path, e.Digest, ofNode)
	case !d.rootDigests[e.Digest]:
		d.Failf(at, field, "%q is said to be %s, which is not a root of the forest", e.Path, e.Digest)
	}
}

func (d *decoder) readAttribute() Attribute {
	a := Attribute{Kind: AttributeKind(d.tag("attribute kind", 0, int(KeyValueAttribute)+1))}
	a.Name = d.readName("attribute name")
	if a.Kind == MarkerAttribute {
		return a
	}
	const field = "attribute argument"
	a.Args = list(d, field, func() Argument {
		var arg Argument
		if a.Kind == KeyValueAttribute {
			arg.Key = d.readName(field)
		}
		if kind := attributeValues[d.tag(field, 0, len(attributeValues))]; kind == StringValue {
			arg.Value = Value{Kind: kind, Text: d.Str(field)}
		} else {
			arg.Value = d.readValue(field, kind)
		}
		return arg
	})
	return a
}

func (d *decoder) readConstant() Value {
	const field = "constant"
	kind := constantValues[d.tag(field, 1, len(constantValues))]
	if kind == WordHashValue && d.Bool(field) {
		kind = EventHashValue
	}
	return d.readValue(field, kind)
}

func (d *decoder) readValue(field string, kind ValueKind) Value {
	v := Value{Kind: kind}
	felt := func() uint64 {
		if b := d.Felts(field, 1); b != nil {
			return binary.LittleEndian.Uint64(b)
		}
		return 0
	}
	switch kind {
	case IntValue:
		v.Int = felt()
	case WordValue:
		v.Word = [4]uint64{felt(), felt(), felt(), felt()}
	default:
		v.Text = d.readName(field)
	}
	return v
}
