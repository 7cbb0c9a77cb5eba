//go:build !purego

package midenhash

import (
	"math/rand/v2"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// Each step is compared on its own, since after the first step of a permutation
// no edge value is left.
func TestVectorsAgreeWithPortableCode(t *testing.T) {
	if !cpu.X86.HasAVX2 {
		testenv.Missing(t, "this processor has no AVX2")
	}
	var other state // the second operand
	type step struct {
		rounds   int
		wide     func(*widePermuter)
		portable func(*state)
	}
	steps := map[string]step{
		"square": {200, func(p *widePermuter) { squareRows(&p.state[0], &p.state[0], width) }, func(s *state) { s.mul(s) }},
		"multiply": {500, func(p *widePermuter) {
			for l := range lanes {
				p.spare.setLane(l, other)
			}
			mulRows(&p.state[0], &p.spare[0], width)
		}, func(s *state) { s.mul(&other) }},
		"add and raise": {500,
			func(p *widePermuter) { c := reduced(other); p.addPow7(c[:]) },
			func(s *state) { c := reduced(other); s.addPow7(&c) }},
		"mix partial": {500, func(p *widePermuter) {
			sumRows(&p.spare[0], &p.state)
			scaleAndAddRows(&p.state, &other, &p.spare[0])
		}, func(s *state) { s.mixPartial(&other) }},
		"mix full A": {500, func(p *widePermuter) { mixFullRows(&p.state, true) }, func(s *state) { s.mixFull(Poseidon2A) }},
		"mix full B": {500, func(p *widePermuter) { mixFullRows(&p.state, false) }, func(s *state) { s.mixFull(Poseidon2B) }},
		"mix RPO":    {500, (*widePermuter).mixRPO, (*state).mixRPO},
	}
	for f, name := range funcNames[:Eidos] {
		steps[name] = step{30, func(p *widePermuter) { p.permute(Func(f)) }, Func(f).permute}
	}
	for name, step := range steps {
		r := rand.New(rand.NewPCG(2, 0))
		for range step.rounds {
			var p widePermuter
			other = edgyState(r)
			for l := range lanes {
				p.state.setLane(l, edgyState(r))
			}
			inputs := p.state
			step.wide(&p)
			for l := range lanes {
				want := inputs.lane(l)
				step.portable(&want)
				if got := p.state.lane(l); reduced(got) != reduced(want) {
					t.Fatalf("%s of %#x and %#x in lane %d:\n got %#x\nwant %#x", name, inputs.lane(l), other, l, got, want)
				}
			}
		}
	}
}

func TestEidosVectorsAgreeWithPortableCode(t *testing.T) {
	if !cpu.X86.HasAVX2 {
		testenv.Missing(t, "this processor has no AVX2")
	}
	r := rand.New(rand.NewPCG(3, 0))
	for range 500 {
		var c wideCompressor
		for l := range eidosLanes {
			s := edgyState(r)
			c.blocks[l] = [Rate]uint64(s[:])
			for i, x := range s[Rate:] {
				c.chains[l][2*i], c.chains[l][2*i+1] = uint32(x), uint32(x>>32)
			}
		}
		inputs := c
		compressLanes(&c)
		for l, want := range inputs.chains {
			want.compress(&inputs.blocks[l])
			if c.chains[l] != want {
				t.Fatalf("%#x and %#x in lane %d:\n got %#x\nwant %#x", inputs.chains[l], inputs.blocks[l], l, c.chains[l], want)
			}
		}
	}
}

func (s *wideState) setLane(l int, single state) {
	for i := range s {
		s[i][l] = single[i]
	}
}
