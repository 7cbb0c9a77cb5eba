package codec

import (
	"bufio"
	"io"
	"io/fs"
	"sync"

	"github.com/klauspost/compress/flate"
)

const inflateBufferSize = 32 << 10

// Setting up an inflater costs more than inflating a typical page of docs, so they are reused.
var inflaters = sync.Pool{New: func() any {
	in := bufio.NewReaderSize(nil, inflateBufferSize)
	return &inflater{in: in, out: flate.NewReader(in)}
}}

type inflater struct {
	in  *bufio.Reader
	out io.ReadCloser
}

// A borrowedInflater gives its inflater back on the first Close.
type borrowedInflater struct{ *inflater }

func newInflater(compressed io.Reader) io.ReadCloser {
	i := inflaters.Get().(*inflater)
	i.in.Reset(compressed)
	_ = i.out.(flate.Resetter).Reset(i.in, nil) // only a dictionary could make it fail
	return &borrowedInflater{i}
}

func (b *borrowedInflater) Read(p []byte) (int, error) {
	if b.inflater == nil {
		return 0, fs.ErrClosed
	}
	return b.out.Read(p)
}

func (b *borrowedInflater) Close() error {
	if b.inflater != nil {
		b.in.Reset(nil)
		inflaters.Put(b.inflater)
		b.inflater = nil
	}
	return nil
}
