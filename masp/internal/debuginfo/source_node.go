package debuginfo

import "github.com/midenpkg/midenpkg/mast"

// A child is a claim that a source node describes a node of the forest.
type child struct {
	at                     int64
	sourceNode, forestNode uint32
}

func (c *checker) readSourceNode() {
	at := c.Offset()
	index := c.U32("source node")
	if int64(index) >= int64(c.forest.NumNodes()) {
		c.Failf(at, "source node", "the forest has no node %d", index)
		return
	}
	c.forestNodes = append(c.forestNodes, index)
	node := c.forest.Node(index)
	c.readChildren(node.Children)

	at = c.Offset()
	first, end := c.span("operation range")
	if node.Kind == mast.Block && int64(end) > int64(node.NumOps()) {
		c.Failf(at, "operation range", "it ends at %d, and node %d has %d operations", end, index, node.NumOps())
	}
	operation := func(field string, least uint32) uint32 {
		at := c.Offset()
		op := c.U32(field)
		if op < least || op >= end {
			c.Failf(at, field, "operation %d is out of order, or outside %d to %d", op, first, end)
		}
		return op
	}
	next := first
	c.rows("instructions", 4, func() {
		next = operation("instruction", next) + 1
		c.paddedOptionalIndex(&c.locations)
		c.index(&c.strings)
		c.index(&c.strings)
		c.Skip("instruction cycles", 4)
	})
	c.Each("variables", 1, func() {
		operation("variable", first)
		c.readVariable()
	})
	c.Each("inline calls", 1, func() {
		if first == end { // a node without operations of its own
			c.U32("inline call")
		} else {
			operation("inline call", first)
		}
		if c.form.InlineCallEnds {
			c.limit("end of an inline call", int(c.U32("end of an inline call")), int(end))
		}
		c.index(&c.functions)
		c.index(&c.locations)
	})
}

func (c *checker) readChildren(inForest []uint32) {
	at, read := c.Offset(), 0
	count := c.rows("children", 4, func() {
		claim := child{at: c.Offset()}
		claim.sourceNode = c.index(&c.sourceNodes)
		if read < len(inForest) {
			claim.forestNode = inForest[read]
			c.children = append(c.children, claim)
		}
		read++
	})
	if count != len(inForest) {
		c.Failf(at, "children", "there are %d, and the forest's node has %d", count, len(inForest))
	}
}

func (c *checker) checkChildren() {
	for i := 0; i < len(c.children) && c.Err() == nil; i++ {
		if claim := c.children[i]; c.forestNodes[claim.sourceNode] != claim.forestNode {
			c.Failf(claim.at, "children", "source node %d does not describe node %d of the forest", claim.sourceNode, claim.forestNode)
		}
	}
}

// The bytes that follow each tag of a variable's place, of a step in an
// expression that finds one, and of a frame's base.
var (
	placeSizes = []int64{1, 4, 8, 2, 0, framePlace, expressionPlace}
	stepSizes  = []int64{1, 4, 2, 8, 8, 8, 0, 0, 0, framePlace}
	baseSizes  = []int64{2, 4}
)

// Stand-ins for the sizes that vary.
const (
	framePlace      = -1
	expressionPlace = -2
)

func (c *checker) readVariable() {
	c.index(&c.strings)
	c.optionalIndex(&c.types)
	c.U32("argument number")
	c.optionalIndex(&c.locations)
	c.readTagged("place of a variable", placeSizes)
}

func (c *checker) readTagged(field string, sizes []int64) {
	tag := int(c.U8(field))
	switch {
	case tag >= len(sizes):
		c.Failf(c.Offset()-1, field, "unknown value %d", tag)
	case sizes[tag] == framePlace:
		c.readTagged(field, baseSizes)
		c.Skip(field, 8)
	case sizes[tag] == expressionPlace:
		c.Each(field, 1, func() { c.readTagged(field, stepSizes) })
	default:
		c.Skip(field, sizes[tag])
	}
}
