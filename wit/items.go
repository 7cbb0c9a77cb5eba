package wit

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/printer"
)

// An ItemKind says what an [Item] is.
type ItemKind string

// The kinds of item.
const (
	KindWorld     ItemKind = "world"
	KindInterface ItemKind = "interface"
	KindFunction  ItemKind = "function"
	KindType      ItemKind = "type"
)

// An Item is one world, interface, function or named type, or one import or
// export of a world. Docs, gates and the package's own version leave no trace
// in it, so two releases can be compared item by item.
type Item struct {
	// Path is unique in the package:
	//
	//	demo:bank/api                        an interface
	//	demo:bank/api#deposit                a function or type of it
	//	demo:bank/api#[method]account.close  a function of a resource
	//	demo:bank/app                        a world
	//	demo:bank/app#export:demo:bank/api   an export of it
	//	demo:bank/app#import:log#write       a function of an interface written in it
	//	miden:base/core-types@1.0.0#felt     a type of another package
	Path string `json:"path"`
	// Parent is the Path of the interface or world that holds the item, or "".
	Parent string `json:"parent,omitempty"`
	// Name is the last part of Path, without "import:" or "export:".
	Name string   `json:"name"`
	Kind ItemKind `json:"kind"`
	// Interface is, for an import or export of a named interface, that one's Path.
	Interface string `json:"interface,omitempty"`
	// Imported and Exported say whether some world imports or exports the item,
	// or the interface that holds it. Both may be true, or neither.
	Imported bool `json:"imported,omitempty"`
	Exported bool `json:"exported,omitempty"`
	// Foreign marks what another package defines and this one's binary form holds.
	Foreign bool `json:"foreign,omitempty"`
	// Signature is the item's declaration on one line, in the manner of WIT.
	Signature string `json:"signature"`
	// Digest, in hex, covers the Signature and those of all the types that the
	// item refers to, however indirectly. It does not cover the items it holds.
	Digest string `json:"digest"`
}

// Items lists the package, sorted by Path. All three forms of a package give
// the same list.
func (p *Package) Items() []Item {
	l := lister{root: p.model.Name, paths: map[*model.Interface]string{}, digests: map[*model.Type][]byte{}}
	imported, exported := map[*model.Interface]bool{}, map[*model.Interface]bool{}
	for _, world := range p.model.Worlds {
		for item, isExport := range world.Items() {
			if isExport {
				exported[item.Interface] = true
			} else {
				imported[item.Interface] = true
			}
		}
	}
	for _, iface := range p.model.Mentioned() {
		if iface.Name == "" {
			continue
		}
		path := l.path(iface.Package.Name, iface.Name)
		l.paths[iface] = path
		item := Item{
			Path: path, Name: iface.Name, Kind: KindInterface, Signature: "interface " + path,
			Imported: imported[iface], Exported: exported[iface], Foreign: iface.Package.Name != l.root,
		}
		l.add(item, nil, nil)
		l.members(item, iface)
	}
	for _, world := range p.model.Worlds {
		l.world(world)
	}
	slices.SortFunc(l.items, func(a, b Item) int { return cmp.Compare(a.Path, b.Path) })
	return l.items
}

// A lister meets each named type after those it refers to.
type lister struct {
	root    model.PackageName
	items   []Item
	paths   map[*model.Interface]string
	digests map[*model.Type][]byte
}

func (l *lister) path(pkg model.PackageName, name string) string {
	unversioned := model.PackageName{Namespace: l.root.Namespace, Name: l.root.Name}
	switch pkg {
	case l.root:
		return unversioned.Qualify(name)
	case unversioned: // another package, which must not pass for this one
		return pkg.Qualify(name) + "@none"
	}
	return pkg.Qualify(name)
}

// add completes an item, given the types it refers to, and returns its digest.
func (l *lister) add(item Item, externalID *string, parts func(func(*model.Type) bool)) []byte {
	if externalID != nil {
		item.Signature = printer.ExternalID(*externalID) + " " + item.Signature
	}
	digest := l.digest(item.Signature, parts)
	item.Digest = hex.EncodeToString(digest)
	l.items = append(l.items, item)
	return digest
}

func (l *lister) digest(signature string, parts func(func(*model.Type) bool)) []byte {
	hash := sha256.New()
	hash.Write(append([]byte(signature), 0))
	if parts != nil {
		for t := range parts {
			if l.digests[t] == nil { // unnamed, and spelled out in the signature
				l.digests[t] = l.digest("", t.Children)
			}
			hash.Write(l.digests[t])
		}
	}
	return hash.Sum(nil)
}

func childOf(parent Item, label, name string) Item {
	return Item{
		Path: parent.Path + "#" + label + name, Parent: parent.Path, Name: name,
		Imported: parent.Imported, Exported: parent.Exported, Foreign: parent.Foreign,
	}
}

func (l *lister) members(parent Item, iface *model.Interface) {
	for _, t := range iface.Types {
		l.namedType(childOf(parent, "", t.Name), t)
	}
	if parent.Foreign && !parent.Imported && !parent.Exported {
		return // the binary form has only its types
	}
	for _, f := range iface.Functions {
		l.function(childOf(parent, "", f.Name), f)
	}
}

func (l *lister) namedType(item Item, t *model.Type) {
	item.Kind, item.Signature = KindType, printer.Definition(t)
	if from := t.UsedFrom(); from != nil {
		item.Signature = "use " + l.paths[from] + ".{" + t.Elem.Name
		if t.Name != t.Elem.Name {
			item.Signature += " as " + t.Name
		}
		item.Signature += "}"
	}
	l.digests[t] = l.add(item, t.ExternalID, t.Children)
}

func (l *lister) function(item Item, f *model.Function) {
	item.Kind, item.Signature = KindFunction, printer.Function(f)
	l.add(item, f.ExternalID, f.Types)
}

func (l *lister) world(world *model.World) {
	path := l.path(l.root, world.Name)
	parent := Item{Path: path, Name: world.Name, Kind: KindWorld, Signature: "world " + path}
	l.add(parent, nil, nil)
	for entry, isExport := range world.Items() {
		direction := "import"
		if isExport {
			direction = "export"
		}
		target := l.paths[entry.Interface]
		item := childOf(parent, direction+":", cmp.Or(entry.Name, target))
		item.Imported, item.Exported = !isExport, isExport
		switch {
		case entry.Type != nil:
			l.namedType(item, entry.Type)
		case entry.Function != nil:
			l.function(item, entry.Function)
		default:
			item.Kind, item.Interface, item.Signature = KindInterface, target, direction+" "+item.Name
			if entry.Name != "" {
				item.Signature += ": " + cmp.Or(target, "interface")
			}
			l.add(item, entry.ExternalID, nil)
			if target == "" {
				l.members(item, entry.Interface)
			}
		}
	}
}
