//go:build !purego

package midenhash

// lanes is the number of states permuted at once. Four vectors of four keep the
// multipliers busy even in a partial round, which has only one row to work on.
const lanes = 16

// A row is the same element of every lane.
type row [lanes]uint64

type wideState [width]row

// The routines below need AVX2. Those that take a count work on so many
// consecutive rows, at least one.

//go:noescape
func mulRows(dst, by *row, rows int)

//go:noescape
func squareRows(dst, src *row, rows int)

// addRows adds one constant, which is below the modulus, to each row.
//
//go:noescape
func addRows(dst *row, constants *uint64, rows int)

// mixFullRows is [state.mixFull].
//
//go:noescape
func mixFullRows(s *wideState, formA bool)

//go:noescape
func sumRows(sum *row, s *wideState)

// scaleAndAddRows multiplies each row by its factor and adds sum.
//
//go:noescape
func scaleAndAddRows(s *wideState, factors *state, sum *row)

// weighRows is sumRows with each row multiplied by a weight below 256.
//
//go:noescape
func weighRows(sum *row, s *wideState, weights *state)

// A widePermuter applies a permutation to all lanes of its state. It holds no
// pointers, so the allocator aligns it for vectors.
type widePermuter struct {
	state, spare wideState
}

func (p *widePermuter) permute(f Func) {
	if f == RPO {
		p.rpo()
	} else {
		p.poseidon2(f)
	}
}

func (p *widePermuter) poseidon2(f Func) {
	s, sum := &p.state, &p.spare[0]
	mixFullRows(s, f == Poseidon2A)
	for round := range fullRounds {
		if round == len(fullRounds)/2 {
			for i := range partialRounds {
				p.addPow7(partialRounds[i : i+1])
				sumRows(sum, s)
				scaleAndAddRows(s, f.diagonal(), sum)
			}
		}
		p.addPow7(fullRounds[round][:])
		mixFullRows(s, f == Poseidon2A)
	}
}

// addPow7 works on as many rows as there are constants.
func (p *widePermuter) addPow7(constants []uint64) {
	x, even, rows := &p.state[0], &p.spare[0], len(constants)
	addRows(x, &constants[0], rows)
	squareRows(even, x, rows)
	mulRows(x, even, rows)
	squareRows(even, even, rows)
	mulRows(x, even, rows)
}

func (p *widePermuter) rpo() {
	x := &p.state[0]
	var powers [len(rootChain) + 1]wideState
	for round := range rpoForward {
		p.mixRPO()
		p.addPow7(rpoForward[round][:])
		p.mixRPO()
		addRows(x, &rpoBackward[round][0], width)
		powers[0] = p.state
		for i, step := range rootChain {
			p.state = powers[step.from]
			for range step.squarings {
				squareRows(x, x, width)
			}
			if step.times != noFactor {
				mulRows(x, &powers[step.times][0], width)
			}
			powers[i+1] = p.state
		}
	}
}

func (p *widePermuter) mixRPO() {
	var twice [2 * width]uint64
	copy(twice[:], rpoMatrixRow[:])
	copy(twice[width:], rpoMatrixRow[:])
	p.spare = p.state
	for i := range p.state {
		weighRows(&p.state[i], &p.spare, (*state)(twice[width-i:]))
	}
}
