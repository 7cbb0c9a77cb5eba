package tar

import (
	"bytes"
	"fmt"
	"strconv"
)

// Places in a header block.
const (
	typeAt  = 156
	magicAt = 257
	magic   = "ustar"
)

// A rawHeader is a header block on its way to archive/tar, which refuses more
// than other readers do. Its methods change it only if its checksum holds.
type rawHeader []byte

func (h rawHeader) checksumField() []byte { return h[148:156] }

func (h rawHeader) size() int64 {
	size, _ := parseOctal(h[124:136])
	return size
}

// sums returns the checksum over unsigned bytes, and over signed ones as Sun's tar took it.
func (h rawHeader) sums() (unsigned, signed int64) {
	for i, b := range h {
		if 148 <= i && i < 156 {
			b = ' '
		}
		unsigned, signed = unsigned+int64(b), signed+int64(int8(b))
	}
	return unsigned, signed
}

// overwrite fills a field of the header with one byte, and corrects the checksum.
func (h rawHeader) overwrite(field []byte, b byte) {
	stated, ok := parseOctal(h.checksumField())
	if unsigned, signed := h.sums(); !ok || stated != unsigned && stated != signed {
		return
	}
	for i := range field {
		field[i] = b
	}
	sum, _ := h.sums()
	copy(h.checksumField(), fmt.Sprintf("%06o\x00 ", sum))
}

// clearUnusedDamage clears the owner, group, time and device numbers where they are not numbers.
func (h rawHeader) clearUnusedDamage() {
	for _, field := range [...][]byte{h[108:116], h[116:124], h[136:148], h[329:337], h[337:345]} {
		const binary = 0x80 // marks a number in base 256
		if _, ok := parseOctal(field); !ok && field[0]&binary == 0 {
			h.overwrite(field, 0)
		}
	}
}

// hasMisplacedPrefix reports whether a GNU header has text where its access time
// belongs. Go before 1.8 wrote a long name's folder there, and only Go reads it.
func (h rawHeader) hasMisplacedPrefix() bool {
	_, isTime := parseOctal(h[345:357])
	return !isTime && h[345] < 0x80 && bytes.HasPrefix(h[magicAt:], []byte(magic+" "))
}

func parseOctal(field []byte) (n int64, ok bool) {
	for _, digit := range bytes.Trim(field, " \x00") {
		if digit == 0 {
			break
		}
		if digit < '0' || digit > '7' {
			return 0, false
		}
		n = n<<3 | int64(digit-'0')
	}
	return n, true
}

// maskUnusedRecords overwrites the key of each PAX record that has no bearing
// on an entry's name or content, so that its value is never parsed.
func maskUnusedRecords(records []byte) {
	for {
		digits, _, _ := bytes.Cut(records, []byte(" "))
		length, err := strconv.Atoi(string(digits))
		if err != nil || length <= len(digits) || length > len(records) {
			return
		}
		key, _, found := bytes.Cut(records[len(digits)+1:length], []byte("="))
		if found && !isUsedKey(key) {
			for i := range key {
				key[i] = '_'
			}
		}
		records = records[length:]
	}
}

func isUsedKey(key []byte) bool {
	return string(key) == "path" || string(key) == "linkpath" || string(key) == "size" || bytes.HasPrefix(key, []byte("GNU.sparse."))
}
