// Package zip is the zip format: stored and deflated entries, zip64, data
// descriptors and comments. A lenient reading also takes bzip2, LZMA, xz and
// Zstandard entries, and other bytes around the zip. Start with [Format].
//
// The central directory is the authority, and each local header must agree
// with it. It is streamed, so memory hardly grows with the number of entries,
// and entries that share stored bytes are refused before any is inflated.
package zip

import (
	"context"
	"errors"
	"io"
	"runtime"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/ahead"
)

const (
	// A batch is the run of entries that one goroutine inflates. These bounds
	// let it finish without waiting for its turn to be sent.
	batchBytes   = 512 << 10
	batchEntries = 256
	// maxWorkers is enough to outrun any disk, and keeps memory flat.
	maxWorkers = 8
	// maxLinkBytes caps a symlink's target, which is stored as its content.
	maxLinkBytes = 64 << 10
)

// Format reads zip archives.
type Format struct{}

// Info implements [plugins.Format].
func (Format) Info() plugins.Info {
	return plugins.Info{
		Name:        "zip",
		Description: "zip archives: stored, deflate, bzip2, LZMA, xz and Zstandard",
		Extensions:  []string{".zip"},
		Magic:       []plugins.Magic{{Bytes: []byte(localSignature)}, {Bytes: []byte(endSignature)}},
	}
}

// Read implements [plugins.Format].
func (Format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	dir, err := findDirectory(archive, out)
	if err != nil {
		return err
	}
	layout, err := surveyLayout(dir)
	if err != nil {
		return err
	}
	var queue []*batch
	defer func() {
		for _, b := range queue {
			b.content.Close()
		}
	}()
	maxBatches := min(runtime.GOMAXPROCS(0), maxWorkers) + 1
	if layout.hasWindow {
		maxBatches = 1
	}
	records := dir.records()
	for {
		for len(queue) < maxBatches && records.left > 0 {
			b, err := startBatch(records, layout, archive)
			if err != nil {
				return err
			}
			queue = append(queue, b)
		}
		if len(queue) == 0 {
			return nil
		}
		if err := queue[0].send(out); err != nil {
			return err
		}
		queue[0].content.Close()
		queue = queue[1:]
	}
}

// A batch is some members and their checked content, end to end.
type batch struct {
	members []member
	content *ahead.Reader
}

func startBatch(records *records, layout *layout, archive io.ReaderAt) (*batch, error) {
	b := &batch{}
	for room := int64(batchBytes); room > 0 && len(b.members) < batchEntries && records.left > 0; {
		m, err := records.next()
		if err != nil {
			return nil, err
		}
		m.limit = layout.limit(m.offset)
		b.members = append(b.members, m)
		room -= min(m.size, batchBytes) + int64(len(m.storedName))
	}
	b.content = ahead.Start(func(w *ahead.Writer) error { return copyAll(w, archive, b.members) })
	return b, nil
}

func (b *batch) send(out *plugins.Writer) error {
	inflated := out.Inflated(b.content)
	for i := range b.members {
		m := &b.members[i]
		entry := m.entry
		var content io.Reader
		switch {
		case entry.Type == plugins.File:
			content = io.LimitReader(inflated, m.size)
		case m.size > maxLinkBytes, m.size > 0 && entry.Type == plugins.Directory:
			return m.faultf(plugins.Malformed, "a %s cannot hold %d bytes", entry.Type, m.size)
		default:
			target := make([]byte, m.size)
			if _, err := io.ReadFull(inflated, target); err != nil {
				return err
			}
			if entry.Type == plugins.Symlink {
				entry.Link = string(target)
			}
		}
		if err := out.Add(entry, content); err != nil {
			return err
		}
	}
	// What is left is the verdict on the last members.
	if _, err := b.content.Read(nil); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
