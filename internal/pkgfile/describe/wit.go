package describe

import (
	"strings"

	"github.com/midenpkg/midenpkg/wit"
)

// An Interface sums up the WIT.
type Interface struct {
	Package string `json:"package"`
	Items   []Item `json:"items"` // by path, so each follows the one that holds it
}

// An Item is a [wit.Item].
type Item struct {
	Kind      wit.ItemKind `json:"kind"`
	Path      string       `json:"path"`
	Signature string       `json:"signature"`
	Imported  bool         `json:"imported"`
	Exported  bool         `json:"exported"`
	Foreign   bool         `json:"foreign"`

	Name      string `json:"-"`
	Interface string `json:"-"`
	Digest    string `json:"-"`
}

// Definition returns an item's Signature, less a beginning that only repeats its Path.
func Definition(it Item) string {
	withoutResource := it.Name[strings.LastIndexAny(it.Name, "].")+1:]
	for _, repeated := range []string{string(it.Kind) + " " + it.Path, "import " + it.Name, "export " + it.Name, withoutResource} {
		if rest, ok := strings.CutPrefix(it.Signature, repeated); ok && (rest == "" || strings.HasPrefix(rest, ": ")) {
			return strings.TrimPrefix(rest, ": ")
		}
	}
	return it.Signature
}

// decodeWIT returns nil for a package that defines nothing. Its binary form has
// no name, and the one that stands in for it would only mislead.
func (p Package) decodeWIT() (*wit.Package, []wit.Item, error) {
	pkg, err := p.WIT()
	if err != nil {
		return nil, nil, err
	}
	items := pkg.Items()
	if len(items) == 0 {
		return nil, nil, nil
	}
	return pkg, items, nil
}

// WITText implements [File].
func (p Package) WITText() (string, error) {
	pkg, _, err := p.decodeWIT()
	if pkg == nil {
		return "", err
	}
	return pkg.Print(), nil
}

func (p Package) describeWIT(d *Description) error {
	pkg, items, err := p.decodeWIT()
	if pkg == nil {
		return err
	}
	d.WIT.Package = pkg.Name().String()
	for _, item := range items {
		d.WIT.Items = append(d.WIT.Items, Item{
			Kind: item.Kind, Path: item.Path, Signature: item.Signature,
			Imported: item.Imported, Exported: item.Exported, Foreign: item.Foreign,
			Name: item.Name, Interface: item.Interface, Digest: item.Digest,
		})
	}
	return nil
}
