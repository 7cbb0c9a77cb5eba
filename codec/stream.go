package codec

import (
	"context"
	"hash"
	"io"
)

const (
	streamChunkSize = 512 << 10
	streamChunks    = 8
)

// A stream hashes bytes on a goroutine of its own while the caller produces
// more, so that encoding takes little longer than the hash alone. After the
// first error it does nothing, so a caller checks once, in finish.
type stream struct {
	ctx  context.Context
	emit func(chunk []byte) error // runs on the caller's goroutine, beside the hash
	mac  hash.Hash

	chunk      []byte
	made       int
	full, free chan []byte
	err        error
}

func newStream(ctx context.Context, mac hash.Hash, emit func(chunk []byte) error) *stream {
	s := &stream{
		ctx: ctx, emit: emit, mac: mac,
		full: make(chan []byte, streamChunks), free: make(chan []byte, streamChunks),
	}
	go func() {
		defer close(s.free)
		for chunk := range s.full {
			mac.Write(chunk)
			s.free <- chunk[:0]
		}
	}()
	return s
}

// room returns the unfilled part of the current chunk, at least atLeast bytes of it.
func (s *stream) room(atLeast int) []byte {
	if cap(s.chunk)-len(s.chunk) < atLeast {
		s.flush()
		if s.made < streamChunks {
			s.made++
			s.chunk = make([]byte, 0, streamChunkSize)
		} else {
			s.chunk = <-s.free
		}
	}
	return s.chunk[len(s.chunk):cap(s.chunk)]
}

func (s *stream) advance(n int) { s.chunk = s.chunk[:len(s.chunk)+n] }

func (s *stream) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *stream) flush() {
	if s.chunk == nil {
		return
	}
	s.full <- s.chunk
	s.fail(s.ctx.Err())
	if s.err == nil {
		s.err = s.emit(s.chunk)
	}
	s.chunk = nil
}

func (s *stream) Write(p []byte) (int, error) {
	written := 0
	for written < len(p) && s.err == nil {
		n := copy(s.room(1), p[written:])
		s.advance(n)
		written += n
	}
	return written, s.err
}

func (s *stream) writeStrings(texts []string) {
	for _, text := range texts {
		_, _ = s.Write([]byte(text))
	}
}

// copyFrom reads data straight into the chunks, in multiples of unit, and lets check see each part.
func (s *stream) copyFrom(data *io.SectionReader, unit int, check func(part []byte, offset int64) error) {
	for offset := int64(0); offset < data.Size() && s.err == nil; {
		room := s.room(unit)
		part := room[:min(int64(len(room)-len(room)%unit), data.Size()-offset)]
		s.fail(readFull(data, part, offset))
		if check != nil && s.err == nil {
			s.err = check(part, offset)
		}
		s.advance(len(part))
		offset += int64(len(part))
	}
}

// finish ends the goroutine and returns the MAC.
func (s *stream) finish() ([]byte, error) {
	s.flush()
	close(s.full)
	for range streamChunks + 1 {
		if _, hashing := <-s.free; !hashing {
			break
		}
	}
	return s.mac.Sum(nil), s.err
}
