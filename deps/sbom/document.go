package sbom

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"

	cdx "github.com/CycloneDX/cyclonedx-go"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/masp"
)

// A document gathers the components of a bill, and who needs whom.
type document struct {
	subjects   map[*deps.Node]subject
	components map[string]cdx.Component // by reference
	needs      map[string][]string
	missing    []cdx.BOMReference
}

func newDocument(ctx context.Context, graph *deps.Graph, root subject) (*cdx.BOM, error) {
	d := &document{subjects: map[*deps.Node]subject{}, components: map[string]cdx.Component{}, needs: map[string][]string{}}
	for _, n := range graph.Packages {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s, err := packageSubject(n.Package)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", n.ID(), err)
		}
		d.subjects[n] = s
	}
	d.addNeeds(root, graph.Root.Edges)
	for n, s := range d.subjects {
		d.components[s.BOMRef] = s.Component
		d.addNeeds(s, n.Edges)
	}
	return d.finish(root.Component), nil
}

// addNeeds records what s depends on: its manifest's edges, and the compiler's records that no edge stands for.
func (d *document) addNeeds(s subject, edges []deps.Edge) {
	d.needs[s.BOMRef] = []string{}
	add := func(c cdx.Component, isMissing bool) {
		d.components[c.BOMRef] = c
		d.needs[s.BOMRef] = append(d.needs[s.BOMRef], c.BOMRef)
		if isMissing {
			d.missing = append(d.missing, cdx.BOMReference(s.BOMRef))
		}
	}
	records := slices.Clone(s.meta.Dependencies)
	for _, e := range edges {
		isRecord := func(r masp.Dependency) bool { return d.standsFor(e, r) }
		record := slices.IndexFunc(records, isRecord)
		switch provided := dependency.IsProvided(e.Dependency); {
		case e.To != nil:
			add(d.subjects[e.To].Component, false)
		case provided && record >= 0: // the record is more exact than the requirement
			add(recordComponent(providedProperty, records[record]), false)
		case provided:
			add(absentComponent(providedProperty, e.Dependency), false)
		default:
			add(absentComponent(missingProperty, e.Dependency), true)
		}
		records = slices.DeleteFunc(records, isRecord)
	}
	for _, record := range records {
		if dependency.IsStandardRecord(record.Name, record.Version) {
			add(recordComponent(providedProperty, record), false)
		} else {
			add(recordComponent(missingProperty, record), true)
		}
	}
	slices.Sort(d.needs[s.BOMRef])
}

// standsFor reports whether an edge and a record mean one package. A record has the compiler's name for it, with no namespace.
func (d *document) standsFor(e deps.Edge, record masp.Dependency) bool {
	return path.Base(e.Name) == record.Name || e.To != nil && d.subjects[e.To].meta.Name == record.Name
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
