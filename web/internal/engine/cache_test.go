package engine

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
)

func TestCachedReadsMatchDirectOnes(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	data := make([]byte, (cachedBlocks+2)*blockSize+17)
	_, _ = random.Read(data)
	direct, pick := bytes.NewReader(data), rand.New(random)
	cache := &blockCache{source: direct, size: direct.Size()}
	for range 200 {
		offset := max(0, pick.Int64N(cachedBlocks+3)*blockSize-50+pick.Int64N(100))
		got, want := make([]byte, 100), make([]byte, 100)
		n, err := cache.ReadAt(got, offset)
		wantN, wantErr := direct.ReadAt(want, offset)
		if n != wantN || !errors.Is(err, wantErr) || !bytes.Equal(got, want) {
			t.Fatalf("at %d: %d bytes, %v; want %d, %v", offset, n, err, wantN, wantErr)
		}
	}
}

func TestAFileThatShrankIsAnError(t *testing.T) {
	cache := &blockCache{source: bytes.NewReader([]byte("abc")), size: 10}
	if n, err := cache.ReadAt(make([]byte, 5), 0); n != 0 || !errors.Is(err, io.EOF) {
		t.Errorf("read %d bytes, %v", n, err)
	}
}
