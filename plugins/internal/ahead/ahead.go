// Package ahead runs a decompressor on its own goroutine, a bounded way ahead
// of the code that reads its output.
package ahead

import (
	"errors"
	"io"
	"sync"
)

const (
	chunkBytes = 128 << 10
	maxChunks  = 8
)

var chunks = sync.Pool{New: func() any { return new([chunkBytes]byte) }}

// A Reader yields all that its producer wrote, and then the producer's error or io.EOF.
type Reader struct {
	full    chan []byte
	stop    chan struct{}
	err     error // set before full is closed
	current []byte
	at      int
}

// A Writer is the producer's end.
type Writer struct {
	r     *Reader
	chunk []byte
}

// Start runs produce on a new goroutine. Always close the result.
func Start(produce func(*Writer) error) *Reader {
	r := &Reader{full: make(chan []byte, maxChunks), stop: make(chan struct{})}
	go func() {
		defer close(r.full)
		w := &Writer{r: r}
		if r.err = produce(w); r.err == nil {
			r.err = io.EOF
		}
		if len(w.chunk) > 0 {
			w.send()
		}
	}()
	return r
}

// ReadFrom passes on everything in source.
func (w *Writer) ReadFrom(source io.Reader) (total int64, err error) {
	for err == nil {
		if len(w.chunk) == chunkBytes && !w.send() {
			return total, io.ErrClosedPipe
		}
		if w.chunk == nil {
			w.chunk = chunks.Get().(*[chunkBytes]byte)[:0]
		}
		var n int
		n, err = source.Read(w.chunk[len(w.chunk):chunkBytes])
		w.chunk = w.chunk[:len(w.chunk)+n]
		total += int64(n)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return total, err
}

func (w *Writer) send() bool {
	chunk := w.chunk
	w.chunk = nil
	select {
	case <-w.r.stop:
		return false
	default:
		w.r.full <- chunk // Close drains the channel
		return true
	}
}

func (r *Reader) Read(p []byte) (int, error) {
	if r.at == len(r.current) {
		if r.current != nil {
			chunks.Put((*[chunkBytes]byte)(r.current[:chunkBytes]))
		}
		r.current, r.at = <-r.full, 0
		if r.current == nil {
			return 0, r.err
		}
	}
	n := copy(p, r.current[r.at:])
	r.at += n
	return n, nil
}

// Close stops the producer and waits for it.
func (r *Reader) Close() {
	close(r.stop)
	for chunk := range r.full {
		chunks.Put((*[chunkBytes]byte)(chunk[:chunkBytes]))
	}
}
