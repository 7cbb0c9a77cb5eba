package safetext

import (
	"bufio"
	"errors"
	"io"
	"unicode/utf8"
)

// Copy streams r to w as [Block] would write it.
func Copy(w io.Writer, r io.Reader) error {
	in := bufio.NewReader(r)
	for {
		chunk, readErr := in.Peek(in.Size())
		if readErr == nil {
			chunk = withoutLastRune(chunk) // it may be cut in two
		}
		if _, err := io.WriteString(w, Block(string(chunk))); err != nil {
			return err
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return readErr
		}
		_, _ = in.Discard(len(chunk))
	}
}

func withoutLastRune(chunk []byte) []byte {
	for i := len(chunk) - 1; i >= len(chunk)-utf8.UTFMax; i-- {
		if utf8.RuneStart(chunk[i]) {
			return chunk[:i]
		}
	}
	return chunk
}
