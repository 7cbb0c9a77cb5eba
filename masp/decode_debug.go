package masp

import (
	"errors"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp/internal/debuginfo"
)

// checkDebugSection refuses damaged debug data where the VM would. The section
// began at start, and data has just been read. A version that no known release
// reads is left to [Package.CheckVM], since the package is sound without it.
func (d *decoder) checkDebugSection(start int64, data []byte) {
	if !slices.ContainsFunc(d.Format.readers(), func(r *release.Row) bool { return r.Debug != nil }) {
		return
	}
	dataAt := d.Offset() - int64(len(data))
	switch {
	case d.debugSeen:
		d.Failf(start, "section id", "%s is listed twice", debugSection)
		return
	case len(data) == 0:
		d.Failf(dataAt, debugSection, "the section is empty")
		return
	}
	d.debugSeen = true
	reader := d.Format.readersOfDebug(int(data[0])).First()
	if reader == nil {
		return
	}
	nodes, err := debuginfo.Check(data, reader.Debug, d.forest)
	if fault, ok := errors.AsType[*midenwire.Error](err); ok {
		d.Failf(dataAt+fault.Offset, debugSection+": "+fault.Field, "%w", fault.Err)
		return
	}
	for _, e := range d.Exports {
		if e.SourceNode == nil {
			continue
		}
		if int64(*e.SourceNode) >= int64(len(nodes)) || d.forest.Node(nodes[*e.SourceNode]).Digest != e.Digest ||
			e.Node != nil && nodes[*e.SourceNode] != *e.Node {
			d.Failf(dataAt, debugSection, "it has no source node %d for the code of %q", *e.SourceNode, e.Path)
		}
	}
}
