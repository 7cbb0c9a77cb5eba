package mast_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

// Offsets in the small forest of versions from 0.0.3.
const (
	flagsAt, versionAt                         = 4, 5
	nodeCountAt, externalCountAt               = 8, 9
	rootCountAt, rootAt                        = 10, 11
	blockDataSizeAt, opCountAt, pushAt, addAt  = 15, 16, 17, 26
	batchCountAt, groupSizesAt, paddingAt      = 27, 31, 35
	externalEntryAt, blockEntryAt, joinEntryAt = 36, 44, 52
	externalDigestAt, joinDigestAt             = 60, 124
	adviceCountAt, adviceKeyAt, adviceLengthAt = 156, 157, 189
	adviceValueAt, endAt                       = 190, 198
)

// small is a join of a block and an external node, with one advice entry.
func small(v mast.Version) *masttest.Graph {
	g := &masttest.Graph{Version: v, Advice: []masttest.Advice{{Key: masttest.Word(9), Values: []uint64{5}}}}
	external := g.External(masttest.Word(1, 2, 3, 4))
	g.Root(g.Node(mast.Join, g.Block(masttest.Push(7), masttest.Add), external))
	return g
}

type edit func([]byte) []byte

func put(at int, values ...byte) edit {
	return func(data []byte) []byte {
		copy(data[at:], values)
		return data
	}
}

// claim replaces a count of one byte.
func claim(at int, count uint64) edit {
	return func(data []byte) []byte { return slices.Replace(data, at, at+1, midenwire.AppendVint(nil, count)...) }
}

func both(first, second edit) edit { return func(data []byte) []byte { return second(first(data)) } }

func TestFaultsAreNamedAndLocated(t *testing.T) {
	notAnElement := bytes.Repeat([]byte{0xff}, 8)
	var known []string
	for _, form := range release.Forests() {
		known = append(known, fmt.Sprintf("0.0.%d (Miden VM %s)", form.Version, release.ReadingForest(form.Version)))
	}
	supported := "; supported are " + strings.Join(known, ", ")
	newest := "; the newest that this midenpkg knows is " + known[len(known)-1]
	for _, test := range []struct {
		edit edit
		want string
	}{
		{func([]byte) []byte { return nil }, "magic at byte 0: unexpected EOF: need 4 bytes, have 0"},
		{put(3, 'P'), `magic at byte 0: not a MAST forest: want "MAST", found "MASP"`},
		{put(versionAt, 0, 0, 1), "version at byte 5: unsupported MAST version 0.0.1" + supported},
		{put(versionAt, 0, 0, 99), "version at byte 5: unsupported MAST version 0.0.99" + newest},
		{put(versionAt, 1, 0, 4), "version at byte 5: unsupported MAST version 1.0.4" + newest},
		{put(flagsAt, 1), "flags at byte 4: 0x01 sets a bit that MAST 0.0.4 does not define"},
		{put(flagsAt, 1, 0, 0, 5), "flags at byte 4: 0x01 sets a bit that MAST 0.0.5 does not define"},
		{put(flagsAt, 3, 0, 0, 2), "flags at byte 4: 0x03 sets a bit that MAST 0.0.2 does not define"},
		{put(flagsAt, 2, 0, 0, 3), "flags at byte 4: a hashless forest must also be marked as stripped"},
		{func(data []byte) []byte { return append(data, 0, 0) }, "end of forest at byte 198: 2 more bytes follow"},
		{func(data []byte) []byte { return data[:joinDigestAt] }, "node digests at byte 92: unexpected EOF: need 64 bytes, have 32"},

		{claim(nodeCountAt, 1<<64-1), "node count at byte 8: unexpected EOF: a count of 18446744073709551615 does not fit in the 189 bytes left"},
		{claim(externalCountAt, 1<<29), "external node count at byte 9: unexpected EOF: a count of 536870912 does not fit in the 188 bytes left"},
		{claim(rootCountAt, 1<<62), "roots at byte 10: unexpected EOF: a count of 4611686018427387904 does not fit in the 187 bytes left"},
		{claim(blockDataSizeAt, 1<<32), "block data at byte 15: unexpected EOF: a count of 4294967296 does not fit in the 182 bytes left"},
		{claim(opCountAt, 127), "node 1 operation count at byte 16: unexpected EOF: a count of 127 does not fit in the 19 bytes left"},
		{put(batchCountAt, 0xff, 0xff, 0xff, 0xff), "node 1 batches at byte 31: unexpected EOF: need 17179869180 bytes, have 5"},
		{claim(adviceCountAt, 1<<30), "advice map at byte 156: unexpected EOF: a count of 1073741824 does not fit in the 41 bytes left"},
		{claim(adviceLengthAt, 1<<61), "advice values at byte 189: unexpected EOF: a count of 2305843009213693952 does not fit in the 8 bytes left"},
		{both(claim(nodeCountAt, 3), claim(externalCountAt, 0)), "node entries at byte 36: 1 are external, and the header says 0"},

		{put(rootAt, 3), "roots at byte 11: root 0 is node 3, and there are 3 nodes"},
		{put(joinEntryAt+7, 0x90), "node 2 entry at byte 52: unknown tag 9"},
		{put(joinEntryAt, 2), "node 2 entry at byte 52: child 2 does not come before its parent"},
		{put(externalEntryAt, 1), "node 0 entry at byte 36: payload 0x1 is out of range for a node of kind external"},
		{put(blockEntryAt+4, 1), "node 1 entry at byte 44: payload 0x100000000 is out of range for a node of kind block"},
		{put(blockEntryAt, 20), "node 1 entry at byte 44: offset 20 is outside the 20 bytes of block data"},
		{put(joinEntryAt, 0, 0, 0, 0, 0, 0, 0, 0x30), "node 2 entry at byte 52: blocks overlap in the block data"},

		{claim(opCountAt, 0), "node 1 operation count at byte 16: a block needs at least one operation"},
		{claim(opCountAt, 19), "node 1 operations at byte 36: unexpected EOF of the block data"},
		{put(addAt, 0x57), "node 1 operations at byte 26: 0x57 is not an operation that a block can hold"},
		{put(pushAt+1, notAnElement...), "node 1 operations at byte 18: 0xffffffffffffffff is not below the field modulus"},
		{put(batchCountAt, 0), "node 1 batches at byte 27: 2 operations are in no batch"},
		{put(groupSizesAt, 0x03), "node 1 batches at byte 31: batch 0: group 0 claims 3 operations, of at most 2"},
		{put(groupSizesAt, 0x01, 0x01), "node 1 batches at byte 31: batch 0: group 0 ends in a push"},
		{put(groupSizesAt, 0x20), "node 1 batches at byte 31: batch 0: uses 3 slots; the last batch needs 1, 2, 4 or 8 and the others 8"},
		{put(groupSizesAt, 0, 0, 0, 0x20), "node 1 batches at byte 31: batch 0: group 7 pushes more values than there are slots"},
		{put(paddingAt, 1), "node 1 batches at byte 31: batch 0: group 0 is marked as padded and does not end in a noop"},

		{put(externalDigestAt+8, notAnElement...), "external digest at byte 68: 0xffffffffffffffff is not below the field modulus"},
		{put(adviceKeyAt, notAnElement...), "advice key at byte 157: 0xffffffffffffffff is not below the field modulus"},
		{put(adviceValueAt, notAnElement...), "advice values at byte 190: 0xffffffffffffffff is not below the field modulus"},
		{func(data []byte) []byte {
			return append(claim(adviceCountAt, 2)(data), put(adviceValueAt, 6)(slices.Clone(data))[adviceKeyAt:endAt]...)
		}, "advice map at byte 156: advice key has two different values: 0x09" + strings.Repeat("00", 31)},
	} {
		data := test.edit(small(mast.Version4).Bytes())
		var err error
		if size := allocatedBy(func() { _, err = mast.Decode(data) }); size > 64<<10 {
			t.Errorf("allocated %d bytes to say: %v", size, err)
		}
		wantError(t, err, test.want)
		if _, ok := errors.AsType[*mast.FormatError](err); !ok {
			t.Errorf("not a FormatError: %v", err)
		}
		if errors.Is(err, mast.ErrUnsupportedVersion) != strings.HasPrefix(test.want, "version") {
			t.Errorf("wrong about being ErrUnsupportedVersion: %v", err)
		}
		if strings.Contains(diag.Text(err), "update midenpkg") != strings.HasSuffix(test.want, newest) {
			t.Errorf("wrong advice: %s", diag.Text(err))
		}
	}
}

func TestARepeatedAdviceKey(t *testing.T) {
	repeated := func(v mast.Version) []byte {
		g := small(v)
		g.Advice = append(g.Advice, g.Advice[0])
		return g.Bytes()
	}
	f := decode(t, repeated(mast.Version4))
	if !f.RepeatsAdviceKey() || !bytes.Equal(f.Encode(), small(mast.Version4).Bytes()) || decode(t, f.Encode()).RepeatsAdviceKey() {
		t.Error("MAST 0.0.4 does not note the repeat and drop it")
	}
	_, err := mast.Decode(repeated(mast.Version5))
	wantError(t, err, "advice map at byte 156: a key comes twice, which MAST 0.0.5 does not allow")
}

func TestAGroupCannotLieOnAPushedValue(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version4}
	g.Root(g.Block(masttest.Push(7), masttest.Add, masttest.Mul))
	_, err := mast.Decode(put(groupSizesAt+1, 0x12)(g.Bytes()))
	wantError(t, err, "node 0 batches at byte 32: batch 0: slot 1 holds both a group and the value of a push")
}

// Enough nodes for every core and lane to find a fault of its own.
func TestTheFirstWrongDigestIsReported(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version4}
	const nodes, firstWrong = 3000, 700
	for i := range uint64(nodes) {
		g.Root(g.Block(masttest.Push(i)))
	}
	data := g.Bytes()
	right := g.Digest(firstWrong)
	at := bytes.Index(data, right[:])
	clear(data[at : len(data)-1])
	_, err := mast.Decode(data)
	wantError(t, err, fmt.Sprintf("node 700 digest at byte %d: digest does not match the code: "+
		"the block node is stored as %s and hashes to %s", at, mast.Digest{}, right))
	if !errors.Is(err, mast.ErrDigestMismatch) {
		t.Error("not ErrDigestMismatch")
	}
}

// Before Miden VM 0.18, 0x5a was emit and had a four-byte operand.
func TestAnOlderFormatThatCallsItselfVersion0(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version0}
	g.Root(g.Block(masttest.Op{Code: 0x5a}, masttest.Op{Code: 0xe8}))
	_, err := mast.Decode(g.Bytes())
	wantError(t, err, "node 0 operations at byte 18: 0xe8 is not an operation that a block can hold; unless the file is damaged, "+
		"it was written before Miden VM 0.20, in an unsupported format that also calls itself MAST 0.0.0")
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, path := range fixtures(t, "vm*/program*.mast") {
		data := readFile(t, path)
		accepted := 0
		for size := range len(data) {
			_, err := mast.Decode(data[:size])
			if err == nil {
				accepted++
			} else if !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Fatalf("%s cut to %d bytes: %v", path, size, err)
			}
		}
		// Cut just before its variables, a forest is one of Miden VM 0.21.0.
		if hasVariables := string(data[flagsAt:nodeCountAt]) == "\x00\x00\x00\x02"; accepted > 0 && (!hasVariables || accepted > 1) {
			t.Errorf("%s is accepted at %d shorter lengths", path, accepted)
		}
	}
}

// Only the roots and the advice are outside the digests of this forest.
func TestEveryChangedBitOfCodeIsRefused(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		g := small(v)
		g.Advice = nil
		data := g.Bytes()
		for at := blockDataSizeAt; at < len(data); at++ {
			for bit := range 8 {
				data[at] ^= 1 << bit
				if _, err := mast.Decode(data); err == nil {
					t.Errorf("bit %d of byte %d may change", bit, at)
				}
				data[at] ^= 1 << bit
			}
		}
	})
}

// The densest input: an eight-byte entry for each node and no digests.
func TestMemoryIsBoundedByTheInput(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version4}
	for range 20_000 {
		g.Node(mast.Dyn)
	}
	data := g.Hashless()
	if size := allocatedBy(func() { decode(t, data) }); size > 12*len(data) {
		t.Errorf("allocated %d bytes for an input of %d", size, len(data))
	}
}

type failingReader struct{ err error }

func (r failingReader) ReadAt([]byte, int64) (int, error) { return 0, r.err }

func TestMeasureTellsAFailedReadFromAFault(t *testing.T) {
	cause := errors.New("the disk is gone")
	_, err := mast.Measure(failingReader{cause}, 100)
	if _, fault := errors.AsType[*mast.FormatError](err); fault || !errors.Is(err, cause) {
		t.Errorf("got %#v", err)
	}
}

func TestAForestSharesNoMemoryWithItsInput(t *testing.T) {
	data := small(mast.Version3).Bytes()
	want, f := slices.Clone(data), decode(t, data)
	clear(data)
	if !bytes.Equal(f.Encode(), want) {
		t.Error("the forest changed with its input")
	}
}
