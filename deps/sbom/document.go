package sbom

import (
	"context"
	"fmt"
	"maps"
	"slices"

	cdx "github.com/CycloneDX/cyclonedx-go"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
)

// A document gathers the components of a bill, and who needs whom.
type document struct {
	components map[string]cdx.Component // by reference
	needs      map[string][]string
	missing    []cdx.BOMReference
}

func newDocument(ctx context.Context, graph *deps.Graph, rootPackage *codec.Package) (*cdx.BOM, error) {
	d := &document{components: map[string]cdx.Component{}, needs: map[string][]string{}}
	root := folderComponent(graph.Manifest)
	if rootPackage != nil {
		var err error
		if root, err = packageComponent(rootPackage); err != nil {
			return nil, err
		}
	}
	d.addNeeds(root.BOMRef, graph.Root.Edges, rootPackage)
	for _, n := range graph.Packages {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		component, err := packageComponent(n.Package)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", n.ID(), err)
		}
		d.components[component.BOMRef] = component
		d.addNeeds(component.BOMRef, n.Edges, n.Package)
	}
	return d.finish(root), nil
}

// addNeeds records what the component called ref depends on. pkg is nil for a folder.
func (d *document) addNeeds(ref string, edges []deps.Edge, pkg *codec.Package) {
	needs := []string{}
	provided := map[string]cdx.Component{}
	for _, e := range edges {
		switch {
		case e.To != nil:
			needs = append(needs, packageRef(e.To.ID(), e.To.Digest))
		case dependency.IsProvided(e.Dependency):
			provided[e.Name] = absentComponent(providedProperty, e.Dependency)
		default:
			missing := absentComponent(missingProperty, e.Dependency)
			d.components[missing.BOMRef] = missing
			d.missing = append(d.missing, cdx.BOMReference(ref))
			needs = append(needs, missing.BOMRef)
		}
	}
	// The compiler's record of a standard package is more exact than a requirement, and the manifest need not repeat it.
	if pkg != nil {
		if meta, _ := maspmeta.Read(pkg); meta != nil { // a file that cannot be read has no records
			for _, record := range meta.Dependencies {
				resolved := slices.ContainsFunc(edges, func(e deps.Edge) bool { return e.Name == record.Name && e.To != nil })
				if _, listed := provided[record.Name]; listed || !resolved && dependency.IsStandardRecord(record.Name, record.Version) {
					provided[record.Name] = recordComponent(record)
				}
			}
		}
	}
	for _, component := range provided {
		d.components[component.BOMRef] = component
		needs = append(needs, component.BOMRef)
	}
	slices.Sort(needs)
	d.needs[ref] = needs
}

func (d *document) finish(root cdx.Component) *cdx.BOM {
	components := []cdx.Component{}
	for _, ref := range slices.Sorted(maps.Keys(d.components)) {
		components = append(components, d.components[ref])
	}
	// A provided or missing component has no entry here, which in CycloneDX means that its needs are not known.
	var dependencies []cdx.Dependency
	for _, ref := range slices.Sorted(maps.Keys(d.needs)) {
		dependencies = append(dependencies, cdx.Dependency{Ref: ref, Dependencies: new(d.needs[ref])})
	}
	bom := cdx.NewBOM()
	bom.Metadata = &cdx.Metadata{
		Component: &root,
		Tools:     &cdx.ToolsChoice{Components: &[]cdx.Component{{Type: cdx.ComponentTypeApplication, Name: "midenpkg"}}},
	}
	bom.Components, bom.Dependencies = &components, &dependencies
	if len(d.missing) > 0 {
		slices.Sort(d.missing)
		bom.Compositions = &[]cdx.Composition{{Aggregate: cdx.CompositionAggregateIncomplete, Dependencies: new(slices.Compact(d.missing))}}
	}
	return bom
}
