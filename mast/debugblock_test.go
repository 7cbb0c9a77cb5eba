package mast_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/mast"
)

func list(items ...string) string {
	return string(midenwire.AppendCount(nil, len(items))) + strings.Join(items, "")
}

func text(s string) string { return string(midenwire.AppendBytes(nil, s)) }

const (
	anID       = "\x00\x00\x00\x00"
	aLongCount = "\x02\x02" // 128
)

// debugTables has an entry in every table that all of VM 0.21 to 0.23 write.
func debugTables() string {
	dataAndStrings, offsets := text("data")+list(aLongCount)+text("strings"), list("\x01", aLongCount)
	return dataAndStrings + list("\x00"+anID) +
		list(anID+anID+text("message")) +
		list(anID) + offsets + offsets +
		list(anID) + offsets + list(anID) + offsets +
		list(strings.Repeat(anID, 8)+text("name")) +
		dataAndStrings + list(anID) + list(aLongCount+anID) + offsets
}

// variables has one bare and one fully described variable at each location.
func variables(locations ...string) string {
	var items []string
	for _, location := range locations {
		items = append(items, text("x")+location+"\x00\x00\x00",
			text("y")+location+"\x01"+anID+"\x01"+anID+"\x01"+text("lib.rs")+anID+anID)
	}
	return list(items...) + list(anID) + list("\x01") + list("\x01")
}

func withDebugBlock(v mast.Version, block string) []byte {
	return append(put(flagsAt, 0)(small(v).Bytes()), block...)
}

func TestEveryDebugBlockIsPassedOver(t *testing.T) {
	everyLocation := variables("\x00a", "\x01abcd", "\x02abcdefgh", "\x03ab", "\x04"+text("expression"), "\x05abcdefghijkl")
	following := map[string]string{
		"nothing":                 "",
		"no exports":              list(),
		"a procedure export":      list("\x00\x06\x00::a::b" + anID + "\x00" + list()),
		"a constant export":       list("\x01\x06\x00::a::B\x01" + anID + anID),
		"no kernel, and an entry": "\x00\x02\x00\x00\x00",
		"a kernel and an entry":   "\x01" + strings.Repeat("\x37", 32) + anID,
	}
	for _, test := range []struct {
		release string
		version mast.Version
		block   string
	}{
		{"0.21.0", mast.Version2, debugTables()},
		{"0.21.1", mast.Version2, debugTables() + strings.Repeat(list(), 4)},
		{"0.22.2", mast.Version2, debugTables() + everyLocation},
		{"0.23", mast.Version3, debugTables() + everyLocation},
	} {
		forest := withDebugBlock(test.version, test.block)
		if !bytes.Equal(decode(t, forest).Encode(), small(test.version).Bytes()) {
			t.Errorf("%s: the debug block changes the forest", test.release)
		}
		for name, rest := range following {
			data := append(slices.Clone(forest), rest...)
			_, size, err := mast.DecodePrefix(data)
			measured, _ := mast.Measure(bytes.NewReader(data), int64(len(data)))
			if err != nil || size != len(forest) || measured != int64(size) {
				t.Errorf("%s, then %s: sizes %d and %d, want %d; %v", test.release, name, size, measured, len(forest), err)
			}
		}
	}
}

func TestFaultsInADebugBlock(t *testing.T) {
	for block, want := range map[string]string{
		debugTables():                          "debug variables at byte 338: unexpected EOF: need 1 bytes, have 0",
		debugTables() + variables("\x06"):      "debug variables at byte 341: unknown kind of location 6",
		debugTables() + variables("\x00a\x02"): "debug variables at byte 343: want 0 or 1, found 2",
		debugTables() + variables():            "debug variable index at byte 339: refers to variables, and there are none",
		text("") + list() + text("") + "\x80\xff\xff\xff\xff\xff\xff\xff": "decorators at byte 201: unexpected EOF: a count of 72057594037927935 does not fit in the 0 bytes left",
	} {
		_, err := mast.Decode(withDebugBlock(mast.Version3, block))
		wantError(t, err, want)
	}
}
