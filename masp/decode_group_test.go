package masp_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// linkedNode is the type Node = struct { value: u32, next: ptr<Node> }.
const linkedNode = "17 0100 00 01 094e6f6465 00 02 01 0b76616c7565 08 01 096e657874 10 00 18 0000 0000"

// withSignature returns a MASP 7 package whose procedure has a signature, given in hex.
func withSignature(tb testing.TB, signature string) []byte {
	file := smallest(tb, masp.Format7, mast.Version4, addByPoseidon2)
	return bytes.Replace(file, unhex(tb, addByPoseidon2+"00 01 03 0300"), unhex(tb, addByPoseidon2+"01"+signature+"01 03 0300"), 1)
}

// withType makes a type the procedure's one parameter.
func withType(tb testing.TB, parameter string) []byte {
	return withSignature(tb, "00 03"+parameter+"01")
}

func TestTypesOfFormat7(t *testing.T) {
	for signature, want := range map[string]string{
		"04 09 6d696e65 03 0f 03 0f": `extern name("mine") fn(felt) -> felt`,
		"00 05 0f 16 01":             "fn(felt, ...)",
		"00 03" + linkedNode + "01":  "fn(recursive(0) {struct Node {value: u32, next: ptr<ref(0)>}})",
	} {
		p := checkRoundTrip(t, withSignature(t, signature))
		if got := p.Exports[0].Signature.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		p.Format = masp.Format6
		if _, err := p.Encode(); err == nil {
			t.Errorf("MASP 6 takes %s", want)
		}
	}
}

func TestFaultyTypesOfFormat7(t *testing.T) {
	// Structs with one unnamed field, which the rest of the text gives.
	const a, b = "01 0341 00 01 00", "01 0342 00 01 00"
	for parameter, want := range map[string]string{
		"17 0000":                               "it has 0 types, and may have 1 to 64",
		"17 4100":                               "it has 65 types",
		"18 0000":                               "it stands outside a recursive group",
		"17 0100 00" + a + "10 00 18 0100 0000": "1 is outside a group of 1 types",
		"17 0100 00" + a + "10 00 18 0000 0100": "1 is outside a group of 1 types",
		"17 0100 00" + a + "18 0000 0000":       "type 0 contains itself",
		"17 0100 00" + a + "0f 0000":            "type 0 does not refer to every type",
		"17 0200 0000" + a + "18 0100" + b + "18 0000 0000":             "type 0 contains itself",
		"17 0200 0000" + b + "10 00 18 0100" + a + "10 00 18 0000 0000": "not in order of name",
		strings.Repeat("17 0100 00"+a, 1000):                            "nest deeper than the limit",
		"13 16":                                                         "variadic",
		"11 00 04 01 00 0f":                                             "layout",
	} {
		_, err := masp.Decode(withType(t, parameter))
		if fault, ok := errors.AsType[*masp.FormatError](err); !ok || fault.Offset == 0 || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", parameter, err, want)
		}
	}
}
