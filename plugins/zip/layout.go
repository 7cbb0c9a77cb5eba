package zip

import (
	"cmp"
	"slices"

	"github.com/midenpkg/midenpkg/plugins"
)

// A span is the least room that a member takes: the local header's extra
// field is not known until that header is read.
type span struct{ start, end int64 }

// A layout is the place of every member, in ascending order.
type layout struct {
	spans []span
	end   int64
	// hasWindow says that a member uses a method with a large window.
	hasWindow bool
}

// surveyLayout checks the whole directory, and that no two members overlap.
func surveyLayout(dir *directory) (*layout, error) {
	l := &layout{spans: make([]span, 0, dir.count), end: dir.offset}
	records := dir.records()
	for records.left > 0 {
		m, err := records.next()
		if err != nil {
			return nil, err
		}
		header := int64(localBytes + len(m.storedName))
		if m.offset > l.end || m.packed > l.end-m.offset-header {
			return nil, m.faultf(plugins.Truncated, "its data reaches beyond the zip's entries")
		}
		l.spans = append(l.spans, span{m.offset, m.offset + header + m.packed})
		l.hasWindow = l.hasWindow || methods[m.method].hasWindow
		// Writers that predate zip64 let the count wrap around.
		const wrap = 1 << 16
		if records.left == 0 && dir.lenient && records.hasMore() && int64(dir.count+wrap) <= min(dir.size/recordBytes, maxEntries) {
			records.left, dir.count = wrap, dir.count+wrap
		}
	}
	if records.hasMore() {
		return nil, plugins.Faultf(plugins.BadIndex, "the zip's central directory has more than the stated %d entries", dir.count)
	}
	slices.SortFunc(l.spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(l.spans); i++ {
		if l.spans[i].start < l.spans[i-1].end {
			return nil, plugins.Faultf(plugins.Overlap, "entries overlap at byte %d, as in a zip bomb", l.spans[i].start)
		}
	}
	return l, nil
}

// limit returns where the member that starts at offset must end.
func (l *layout) limit(offset int64) int64 {
	i, _ := slices.BinarySearchFunc(l.spans, offset, func(s span, offset int64) int { return cmp.Compare(s.start, offset) })
	if i+1 < len(l.spans) {
		return l.spans[i+1].start
	}
	return l.end
}
