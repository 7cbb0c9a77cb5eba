package mast_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

func TestDigestText(t *testing.T) {
	const want = "0xab00000000000000020000000000000003000000000000000400000000000000"
	digest := masttest.Word(0xab, 2, 3, 4)
	if encoded, err := json.Marshal(digest); err != nil || string(encoded) != `"`+want+`"` {
		t.Errorf("written as %s, %v", encoded, err)
	}
	var read mast.Digest
	if err := read.UnmarshalText([]byte(strings.ToUpper(want))); err != nil || read != digest {
		t.Errorf("upper case reads as %s, %v", read, err)
	}
	for _, bad := range []string{"", want[2:], want[:64], want + "00", want[:65] + "g"} {
		_, err := mast.ParseDigest(bad)
		wantError(t, err, `"`+bad+`" is not a digest: want 0x and 64 hex digits`)
	}
}

func TestDigestsSortByTheirLastElementFirst(t *testing.T) {
	ascending := []mast.Digest{{}, masttest.Word(2), masttest.Word(256), masttest.Word(0, 1), masttest.Word(9, 9, 9), masttest.Word(0, 0, 0, 1)}
	for i, later := range ascending[1:] {
		if earlier := ascending[i]; earlier.Compare(later) >= 0 || later.Compare(earlier) <= 0 {
			t.Errorf("%s is not before %s", earlier, later)
		}
	}
}
