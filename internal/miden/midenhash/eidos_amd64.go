//go:build !purego

package midenhash

const (
	// eidosLanes is the number of 32-bit words in a vector.
	eidosLanes = 8
	// minBusyEidosLanes is the fewest inputs for which compressing all lanes is
	// quicker than compressing each input alone.
	minBusyEidosLanes = 2
)

// A wideCompressor compresses a block into the chain of each lane. It holds no
// pointers, so the allocator aligns it for vectors.
type wideCompressor struct {
	chains [eidosLanes]chain
	blocks [eidosLanes][Rate]uint64

	// Room for compressLanes, which has too few registers.
	message [2 * Rate][eidosLanes]uint32 //nolint:unused // by the assembly
	saved   [eidosLanes]uint32           //nolint:unused // by the assembly
}

// compressLanes is [chain.compress] in every lane. It needs AVX2.
//
//go:noescape
func compressLanes(c *wideCompressor)

// drainEidos is [Func.drainWide] for Eidos.
func drainEidos(q *queue, in Inputs) {
	c, all := new(wideCompressor), new([eidosLanes]lane)
	for c.refill(all, q, in) >= minBusyEidosLanes {
		for l := range all {
			lane := &all[l]
			if len(lane.rest) >= Rate {
				c.blocks[l] = [Rate]uint64(lane.rest)
			} else {
				c.blocks[l] = [Rate]uint64{}
				copy(c.blocks[l][:], lane.rest)
			}
		}
		compressLanes(c)
		for l := range all {
			switch lane := &all[l]; {
			case len(lane.rest) > Rate:
				lane.rest = lane.rest[Rate:]
			case len(lane.rest) > 0:
				in.Output(lane.input, c.chains[l].word())
				lane.rest = nil
			}
		}
	}
	for l := range all {
		if lane := &all[l]; len(lane.rest) > 0 {
			in.Output(lane.input, c.chains[l].finish(lane.rest))
		}
	}
}

// refill starts an input in each idle lane while there are any, and returns the
// number of busy lanes.
func (c *wideCompressor) refill(all *[eidosLanes]lane, q *queue, in Inputs) (busy int) {
	for l := range all {
		if lane := &all[l]; len(lane.rest) == 0 {
			domain, ok := lane.start(q, in)
			if !ok {
				continue
			}
			c.chains[l] = newChain(eidosTag(domain), len(lane.rest))
		}
		busy++
	}
	return busy
}
