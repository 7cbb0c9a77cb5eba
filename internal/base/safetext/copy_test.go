package safetext

import (
	"strings"
	"testing"
)

func TestCopyAgreesWithBlockWhereverTheBufferEnds(t *testing.T) {
	for shift := range 12 {
		text := strings.Repeat("a", shift) + strings.Repeat("é\u202e😀\x1b\x80\n", 1000)
		var out strings.Builder
		if err := Copy(&out, strings.NewReader(text)); err != nil || out.String() != Block(text) {
			t.Errorf("shift %d: %v", shift, err)
		}
	}
}
