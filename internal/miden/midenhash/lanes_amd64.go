//go:build !purego

package midenhash

import "golang.org/x/sys/cpu"

// minBusyLanes is the fewest inputs for which permuting all lanes is quicker
// than permuting each input alone.
const minBusyLanes = 5

func (f Func) drain(q *queue, in Inputs) {
	switch {
	case cpu.X86.HasAVX2 && f == Eidos && q.total >= eidosLanes:
		drainEidos(q, in)
	case cpu.X86.HasAVX2 && f != Eidos && q.total >= minBusyLanes:
		f.drainWide(q, in)
	default:
		f.drainSingly(q, in)
	}
}

// A lane is the progress of one input through the hash.
type lane struct {
	input   int
	rest    []uint64 // empty when the lane is idle
	scratch [Rate]uint64
}

// start takes the next input, if there is one.
func (l *lane) start(q *queue, in Inputs) (domain uint64, ok bool) {
	if l.input, ok = q.next(); ok {
		l.rest, domain = in.Input(l.input, l.scratch[:0])
	}
	return domain, ok
}

// drainWide gives each lane a new input as soon as its last one ends, so inputs
// of different lengths waste nothing.
func (f Func) drainWide(q *queue, in Inputs) {
	p, all := new(widePermuter), new([lanes]lane)
	s := &p.state
	rate, _ := f.layout()
	for f.refill(s, all, q, in) >= minBusyLanes {
		for l := range all {
			if rest := all[l].rest; len(rest) > 0 {
				for i, x := range rest[:Rate] {
					s[rate+i][l] = x
				}
			}
		}
		p.permute(f)
		for l := range all {
			switch lane := &all[l]; len(lane.rest) {
			case 0:
			case Rate:
				in.Output(lane.input, makeWord(s[rate][l], s[rate+1][l], s[rate+2][l], s[rate+3][l]))
				lane.rest = nil
			default:
				lane.rest = lane.rest[Rate:]
			}
		}
	}
	for l := range all {
		if lane := &all[l]; len(lane.rest) > 0 {
			single := s.lane(l)
			in.Output(lane.input, f.finish(&single, lane.rest))
		}
	}
}

// refill starts an input in each idle lane while there are any, and returns the
// number of busy lanes.
func (f Func) refill(s *wideState, all *[lanes]lane, q *queue, in Inputs) (busy int) {
	_, capacity := f.layout()
	for l := range all {
		if lane := &all[l]; len(lane.rest) == 0 {
			domain, ok := lane.start(q, in)
			if !ok {
				continue
			}
			s[capacity][l], s[capacity+1][l], s[capacity+2][l], s[capacity+3][l] = 0, domain, 0, 0
		}
		busy++
	}
	return busy
}

func (s *wideState) lane(l int) (single state) {
	for i := range s {
		single[i] = s[i][l]
	}
	return single
}
