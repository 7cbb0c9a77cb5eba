package disk

import (
	"bytes"
	"io"
	"io/fs"
	"os"
)

func (c *cursor) create(path string, perm fs.FileMode) (f file, err error) {
	parent, name, err := c.seek(path)
	if err != nil {
		return f, err
	}
	return parent.create(name, perm)
}

func (c *cursor) writeSmall(small smallFile) error {
	f, err := c.create(small.path, small.perm)
	if err != nil {
		return err
	}
	if err := f.writeAt(small.data, 0); err != nil {
		_ = f.close()
		return err
	}
	return f.close()
}

// writeLarge writes head, which is full, and then the rest of content.
// Stretches of zeros are left as holes, so that a sparse file stays sparse.
func (c *cursor) writeLarge(path string, perm fs.FileMode, head []byte, content io.Reader, reserve *Reserve) (err error) {
	f, err := c.create(path, perm)
	if err != nil {
		return createError(path, err)
	}
	defer func() {
		if closeErr := f.close(); err == nil {
			err = pathError(path, closeErr)
		}
	}()

	buffer := head
	if len(buffer) < batchBytes { // the size was understated
		buffer = make([]byte, batchBytes)
	}
	var offset, written int64
	for chunk, ended := head, false; ; {
		if !allZero(chunk) {
			if err := reserve.Spend(int64(len(chunk))); err != nil {
				return pathError(path, err)
			}
			if err := f.writeAt(chunk, offset); err != nil {
				return pathError(path, err)
			}
			written = offset + int64(len(chunk))
		}
		offset += int64(len(chunk))
		if ended {
			break
		}
		var n int
		if n, ended, err = fill(content, buffer); err != nil {
			return err
		}
		chunk = buffer[:n]
	}
	if written < offset {
		return pathError(path, f.writeAt([]byte{0}, offset-1))
	}
	return nil
}

func allZero(data []byte) bool {
	return len(data) == 0 || data[0] == 0 && bytes.Equal(data[1:], data[:len(data)-1])
}

// fill reads until buffer is full or r has ended. Unlike io.ReadFull, it keeps
// an early end apart from a reader's own io.ErrUnexpectedEOF.
func fill(r io.Reader, buffer []byte) (n int, ended bool, err error) {
	for n < len(buffer) && err == nil {
		var read int
		read, err = r.Read(buffer[n:])
		n += read
	}
	if err == io.EOF {
		return n, true, nil
	}
	return n, false, err
}

// makeCopies runs while the workers are idle, so that every original is complete.
func (w *Writer) makeCopies(proceed func() error) error {
	copies := w.copies
	w.copies = nil
	if err := w.err(); err != nil || len(copies) == 0 {
		return err
	}
	root, err := os.OpenRoot(w.stage.path())
	if err != nil {
		return pathError(copies[0].path, err)
	}
	defer root.Close()
	for _, c := range copies {
		if err := proceed(); err != nil {
			return err
		}
		if err := c.run(root, w.reserve); err != nil {
			return createError(c.path, err)
		}
	}
	return nil
}

func (c pendingCopy) run(root *os.Root, reserve *Reserve) error {
	from, err := root.Open(c.from)
	if err != nil {
		return err
	}
	defer from.Close()
	info, err := from.Stat()
	if err != nil {
		return err
	}
	if err := reserve.Spend(entryBytes + info.Size()); err != nil {
		return err
	}
	to, err := root.OpenFile(c.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, c.perm)
	if err != nil {
		return err
	}
	defer to.Close()
	if _, err := io.Copy(to, from); err != nil {
		return err
	}
	return to.Close()
}
