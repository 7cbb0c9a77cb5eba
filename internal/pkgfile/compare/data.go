package compare

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
)

const chunkSize = 128 << 10

// A blob is a named run of bytes, which is streamed and never held.
type blob struct {
	key, name string
	size      int64
	open      func() (io.ReadCloser, error)
}

func (s side) span(key, name string, offset, size int64) blob {
	return blob{key, name, size, func() (io.ReadCloser, error) {
		return io.NopCloser(io.NewSectionReader(s.Content(), offset, size)), nil
	}}
}

// blobs compares what list finds on each side. A blob that is new or larger has the impact growth.
func (c *comparison) blobs(area Area, growth Impact, list func(side) []blob) {
	key := func(b blob) string { return b.key }
	compareLists(c, index(list(c.old), key), index(list(c.new), key), rule[blob]{
		area: area, added: growth, removed: Patch,
		show:    func(b blob) listEntry { return listEntry{b.name, fmt.Sprintf("%d bytes", b.size)} },
		changed: func(a, b blob) Impact { return max(when(b.size > a.size, growth), when(c.differ(a, b), Patch)) },
	})
}

// segments count as additions when they take more memory, which users may have had for their own.
func (c *comparison) segments() {
	c.blobs(Segments, Addition, func(s side) (list []blob) {
		for _, segment := range s.Segments {
			list = append(list, s.span(fmt.Sprintf("%08x", segment.Base), fmt.Sprintf("%#x", segment.Base), segment.Offset, segment.Size))
		}
		return list
	})
}

func (c *comparison) customSections() {
	c.blobs(Sections, Patch, func(s side) (list []blob) {
		for _, section := range s.Sections {
			if section.Custom {
				list = append(list, s.span(section.Name, section.Name, section.Offset+section.Size-section.DataSize, section.DataSize))
			}
		}
		return list
	})
}

func (c *comparison) extras() {
	c.blobs(Extras, Patch, func(s side) (list []blob) {
		for _, extra := range s.Extras {
			list = append(list, blob{extra.Path, extra.Path, extra.Size, func() (io.ReadCloser, error) {
				found, err := s.File.(describe.Package).Extra(strings.TrimPrefix(extra.Path, layout.ExtrasFolder+"/"))
				if err != nil {
					return nil, err
				}
				return found.Open()
			}})
		}
		return list
	})
}

// remainder keeps two files that differ from ever being reported as the same.
func (c *comparison) remainder() {
	if len(c.changes) == 0 && c.differ(c.old.span("", "the file", 0, c.old.Size), c.new.span("", "the file", 0, c.new.Size)) {
		c.changes = append(c.changes, Change{Area: Metadata, Action: Changed, Name: "encoding or debug data", Impact: Patch})
	}
}

func (s side) section(name string) blob {
	i := slices.IndexFunc(s.Sections, func(section describe.Section) bool { return section.Name == name && !section.Custom })
	return s.span(name, name, s.Sections[i].Offset, s.Sections[i].Size)
}

func (c *comparison) differ(a, b blob) bool {
	if a.size != b.size || c.err != nil {
		return true
	}
	same, err := c.sameBytes(a, b)
	if err != nil {
		c.err = fmt.Errorf("%s: %w", b.name, err)
	}
	return !same
}

func (c *comparison) sameBytes(a, b blob) (bool, error) {
	first, err := a.open()
	if err != nil {
		return false, err
	}
	defer first.Close()
	second, err := b.open()
	if err != nil {
		return false, err
	}
	defer second.Close()
	x, y := make([]byte, min(a.size, chunkSize)), make([]byte, min(a.size, chunkSize))
	for left := a.size; left > 0; left -= chunkSize {
		n := min(left, chunkSize)
		if _, err := io.ReadFull(first, x[:n]); err != nil {
			return false, err
		}
		if _, err := io.ReadFull(second, y[:n]); err != nil {
			return false, err
		}
		if err := c.ctx.Err(); err != nil || !bytes.Equal(x[:n], y[:n]) {
			return false, err
		}
	}
	return true, nil
}
