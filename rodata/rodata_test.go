package rodata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
)

func section(data string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(data), 0, int64(len(data)))
}

func elements(values ...uint64) string {
	stored, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(stored)
}

func atWord(address uint64, encoding Encoding, data string) Source {
	return Source{Name: fmt.Sprintf("0x%x", address), Address: address, Encoding: encoding, Data: section(data)}
}

func atByte(address uint64, data string) Source {
	source := atWord(address, Bytes, data)
	source.ByteAddress = true
	return source
}

func layOut(sources ...Source) (map[uint32]string, error) {
	segments, err := Layout(sources)
	stored := map[uint32]string{}
	for _, segment := range segments {
		data, err := io.ReadAll(segment.Data)
		if err != nil {
			return nil, err
		}
		stored[segment.Base] = string(data)
	}
	return stored, err
}

func TestLayout(t *testing.T) {
	for name, c := range map[string]struct {
		sources []Source
		want    map[uint32]string
	}{
		"bytes are widened and padded": {
			[]Source{atWord(2, Bytes, "\x01\x02\x03\x04\x05")},
			map[uint32]string{2: elements(0x04030201, 5, 0, 0)}},
		"words are padded": {
			[]Source{atWord(0xffffffff, Words, elements(modulus-1))},
			map[uint32]string{0xffffffff: elements(modulus-1, 0, 0, 0)}},
		"neighbours stay apart": {
			[]Source{atWord(1, Bytes, "\x02"), atWord(0, Words, elements(1, 1, 1, 1))},
			map[uint32]string{0: elements(1, 1, 1, 1), 1: elements(2, 0, 0, 0)}},
		"a byte address pads in front": {
			[]Source{atByte(0x15, "\xaa")},
			map[uint32]string{1: elements(0, 0xaa00, 0, 0)}},
		"sharers of a word merge": {
			[]Source{atByte(6, "\xbb"), atWord(0, Words, elements(1<<40)), atByte(4, "\xaa"), atByte(15, "\xcc\xdd")},
			map[uint32]string{0: elements(1<<40, 0xbb00aa, 0, 0xcc000000, 0xdd, 0, 0, 0)}},
		"empty data is no segment": {[]Source{atWord(0, Bytes, "")}, map[uint32]string{}},
	} {
		if got, err := layOut(c.sources...); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %x, %v; want %x", name, got, err, c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	for want, sources := range map[string][]Source{
		"0x1: overlaps the data at 0x0, after which word 0x3 is the first free address\n" +
			"0x2: overlaps the data at 0x0, after which word 0x3 is the first free address": {
			atWord(0, Bytes, strings.Repeat("x", 33)), atWord(1, Bytes, "x"), atWord(2, Bytes, "x")},
		"0x2: overlaps the data at 0x0, after which byte 0x3 is the first free address": {
			atByte(0, "abc"), atByte(2, "x")},
		"0x0: 3 bytes are not a whole number of 8-byte elements": {atWord(0, Words, "abc")},
		"0xffffffff: the data runs past the last word address, 0xffffffff": {
			atWord(0xffffffff, Bytes, strings.Repeat("x", 17))},
		"0x1000000000000000: the data runs past the last word address, 0xffffffff": {atWord(1<<60, Bytes, "x")},
		"0x0: byte 40: 0xffffffff00000001 is not a field element: it must be below 0xffffffff00000001": {
			atWord(0, Words, elements(0, 0, 0, 0, 0, modulus, 0, 0))},
	} {
		if _, err := layOut(sources...); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Any read of a segment agrees with placing the bytes one at a time.
func TestSegmentsMatchAByteByByteModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		model := make([]byte, 2048)
		var sources []Source
		for address := random.IntN(20); address < 500; address += random.IntN(20) {
			data := make([]byte, 1+random.IntN(50))
			for i := range data {
				data[i] = byte(1 + random.IntN(255))
				model[(address+i)/4*8+(address+i)%4] = data[i]
			}
			sources = append(sources, atByte(uint64(address), string(data)))
			address += len(data)
		}
		segments, err := Layout(sources)
		if err != nil {
			t.Fatal(err)
		}
		for _, segment := range segments {
			want := model[segment.Base*WordSize:][:segment.Data.Size()]
			if err := iotest.TestReader(segment.Data, want); err != nil {
				t.Fatal(err)
			}
			clear(want)
		}
		if len(bytes.Trim(model, "\x00")) > 0 {
			t.Fatal("some data is in no segment")
		}
	}
}

func TestFileNames(t *testing.T) {
	for _, name := range []string{FileName(0xbeef), "0X0000BEEF.BIN"} {
		if base, err := ParseFileName(name); err != nil || base != 0xbeef {
			t.Errorf("%s: got %x, %v", name, base, err)
		}
	}
	for _, name := range []string{"10.bin", "0x10", "0x.bin", "0x1_0.bin", "0x100000000.bin"} {
		if _, err := ParseFileName(name); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestReachable(t *testing.T) {
	word := section(elements(0, 0, 0, 0))
	if !(Segment{vmWords - 1, word}).Reachable() || (Segment{vmWords, word}).Reachable() {
		t.Error("the VM's last word is 2^30-1")
	}
}
