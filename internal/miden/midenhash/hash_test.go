package midenhash

import (
	"encoding/hex"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

var funcNames = []string{RPO: "RPO", Poseidon2A: "Poseidon2A", Poseidon2B: "Poseidon2B", Eidos: "Eidos"}

var counting = state{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}

// The vectors are those of miden-crypto 0.19.2: the hashes of 0, of 0 1, of 0 1 2 and so on.
func TestRPOKnownAnswers(t *testing.T) {
	var elements []uint64
	for i, want := range [][4]uint64{
		{18126731724905382595, 7388557040857728717, 14290750514634285295, 7852282086160480146},
		{10139303045932500183, 2293916558361785533, 15496361415980502047, 17904948502382283940},
		{17457546260239634015, 803990662839494686, 10386005777401424878, 18168807883298448638},
		{13072499238647455740, 10174350003422057273, 9201651627651151113, 6872461887313298746},
		{2903803350580990546, 1838870750730563299, 4258619137315479708, 17334260395129062936},
		{8571221005243425262, 3016595589318175865, 13933674291329928438, 678640375034313072},
		{16314113978986502310, 14587622368743051587, 2808708361436818462, 10660517522478329440},
		{2242391899857912644, 12689382052053305418, 235236990017815546, 5046143039268215739},
		{5218076004221736204, 17169400568680971304, 8840075572473868990, 12382372614369863623},
		{9783834557155203486, 12317263104955018849, 3933748931816109604, 1843043029836917214},
		{14498234468286984551, 16837257669834682387, 6664141123711355107, 4590460158294697186},
		{4661800562479916067, 11794407552792839953, 9037742258721863712, 6287820818064278819},
		{7752693085194633729, 7379857372245835536, 9270229380648024178, 10638301488452560378},
		{11542686762698783357, 15570714990728449027, 7518801014067819501, 12706437751337583515},
		{9553923701032839042, 7281190920209838818, 2488477917448393955, 5088955350303368837},
		{4935426252518736883, 12584230452580950419, 8762518969632303998, 18159875708229758073},
		{12795429638314178838, 14360248269767567855, 3819563852436765058, 10859123583999067291},
		{2695742617679420093, 9151515850666059759, 15855828029180595485, 17190029785471463210},
		{13205273108219124830, 2524898486192849221, 14618764355375283547, 10615614265042186874},
	} {
		elements = append(elements, uint64(i))
		if got := RPO.Felts(elements); got != makeWord(want[:]...) {
			t.Errorf("%d elements hash to %x", len(elements), got)
		}
	}
}

// The vectors are those of miden-crypto 0.23.0 and 0.28.1.
func TestPoseidon2KnownAnswers(t *testing.T) {
	for f, want := range map[Func]state{
		Poseidon2A: {
			0x01eaef96bdf1c0c1, 0x1f0d2cc525b2540c, 0x6282c1dfe1e0358d, 0xe780d721f698e1e6,
			0x280c0b6f753d833b, 0x1b942dd5023156ab, 0x43f0df3fcccb8398, 0xe8e8190585489025,
			0x56bdbf72f77ada22, 0x7911c32bf9dcd705, 0xec467926508fbe67, 0x6a50450ddf85a6ed,
		},
		Poseidon2B: {
			0xf292ab67c0f14b03, 0x0a32f1b37656544c, 0x053c61ab895498de, 0x02ff92e55b196ffb,
			0x58176e8f6f58cab2, 0xb0aa1206e7aec0f8, 0xe90c13f3dce83ca4, 0xf4da15333edf39c2,
			0x23b701c053c2ca6c, 0xd233d593dcdfbf58, 0x4effa5f9516fb52e, 0x0aaf4489f1f40166,
		},
	} {
		s := counting
		f.permute(&s)
		if got := reduced(s); got != want {
			t.Errorf("%s gives %#x", funcNames[f], got)
		}
	}
}

func TestDomainOfTheDynNode(t *testing.T) {
	for f, want := range map[Func]string{
		RPO:        "c75c340ec6a69e708457544d38783abbb604d881b7dc62d00bfc2b10f52808e6",
		Poseidon2A: "744466ecfe9053b7486965ae6a2117dec6bef1f593df6e5de4e49e62c7fd95e7",
		Poseidon2B: "d70f0052a16942ebdf74fdd49c9566508f65ea7bc7907bc81494e1c5ffd7a8bb",
	} {
		if got := f.Merge(Word{}, Word{}, 88); hex.EncodeToString(got[:]) != want {
			t.Errorf("%s gives %x", funcNames[f], got)
		}
		if f.Felts(nil) != (Word{}) {
			t.Errorf("%s of nothing is not zero", funcNames[f])
		}
	}
}

func reduced(s state) state {
	for i := range s {
		s[i] = canonical(s[i])
	}
	return s
}

// edges provoke the carries and borrows that random values meet once in 2^32 tries.
var edges = []uint64{
	0, 1, 2, 1<<31 - 1, 1 << 31, epsilon - 1, epsilon, 1 << 32, 1<<32 + 1, 1 << 33, 1 << 48, 1<<63 - 1, 1 << 63, 1<<63 + 1,
	midenwire.Modulus - 1<<32, midenwire.Modulus - 2, midenwire.Modulus - 1, midenwire.Modulus, midenwire.Modulus + 1,
	1<<64 - 1<<31, 1<<64 - 2, 1<<64 - 1,
}

// edgyState mixes edges with random values, or repeats one edge throughout.
func edgyState(r *rand.Rand) (s state) {
	same, mode := edges[r.IntN(len(edges))], r.IntN(4)
	for i := range s {
		switch {
		case mode == 0:
			s[i] = same
		case r.IntN(mode+1) == 0:
			s[i] = r.Uint64()
		case mode == 1: // any high half over an extreme low one
			s[i] = r.Uint64()<<32 | same&epsilon
		default:
			s[i] = edges[r.IntN(len(edges))]
		}
	}
	return s
}

// dot is the sum of the products of xs and ys, in arithmetic that cannot overflow.
func dot(xs, ys []uint64) uint64 {
	var sum, x, y big.Int
	for i := range xs {
		sum.Add(&sum, x.Mul(x.SetUint64(xs[i]), y.SetUint64(ys[i])))
	}
	return sum.Mod(&sum, x.SetUint64(midenwire.Modulus)).Uint64()
}

func TestFieldOnEdges(t *testing.T) {
	for _, x := range edges {
		for _, y := range edges {
			if got := canonical(mul(x, y)); got != dot([]uint64{x}, []uint64{y}) {
				t.Errorf("%#x * %#x = %#x", x, y, got)
			}
			if got := canonical(add(x, canonical(y))); got != dot([]uint64{x, y}, []uint64{1, 1}) {
				t.Errorf("%#x + %#x = %#x", x, y, got)
			}
		}
		if got := Montgomery(canonical(x)); got != dot([]uint64{x}, []uint64{epsilon}) {
			t.Errorf("Montgomery(%#x) = %#x", x, got)
		}
	}
}

// The known answers fix each matrix; this shows that no input makes one overflow.
func TestLinearLayersOnEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for name, mix := range map[string]func(*state){
		"RPO":       (*state).mixRPO,
		"full A":    func(s *state) { s.mixFull(Poseidon2A) },
		"full B":    func(s *state) { s.mixFull(Poseidon2B) },
		"partial A": func(s *state) { s.mixPartial(&diagonalA) },
		"partial B": func(s *state) { s.mixPartial(&diagonalB) },
	} {
		var matrix [width]state
		for j := range width {
			var unit state
			unit[j] = 1
			mix(&unit)
			for i := range width {
				matrix[i][j] = unit[i]
			}
		}
		for range 500 {
			input := edgyState(r)
			got := input
			mix(&got)
			for i, x := range reduced(got) {
				if x != dot(matrix[i][:], input[:]) {
					t.Fatalf("%s of %#x: element %d is %#x", name, input, i, x)
				}
			}
		}
	}
}
