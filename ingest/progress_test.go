package ingest_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
)

func TestProgressCountsContentWithinAndAcrossFiles(t *testing.T) {
	const large = 5 << 20
	for format, write := range writers {
		var seen []int64
		options := ingest.Options{Progress: func(done, _ int64) { seen = append(seen, done) }}
		if format == "tgz" {
			options.Limits = limits{"max_inflate_ratio_x100": 0}
		}
		extracted(t, write(file("a", "abc"), file("b", strings.Repeat("x", large))), options)
		if len(seen) < 3 || !slices.IsSorted(seen) || seen[len(seen)-1] != large+3 {
			t.Errorf("%s: progress went %v", format, seen)
		}
	}
}
