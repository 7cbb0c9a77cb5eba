package midenhash

import (
	"fmt"
	"testing"
)

func countingBytes(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(i)
	}
	return data
}

// The vectors are those of Miden VM 0.35.0 and 1.0.0-rc.0, for the bytes 0, 1, 2 and so on.
func TestBytesKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		f    Func
		size int
		want string
	}{
		{Poseidon2B, 3, "46e6916dacd2c81fb7126e070bb85a46e97b1351454cd9b525e897f4dd22bb23"},
		{Poseidon2B, 7, "73057cbac448afc475c69c49feb99a2281d5e31549f7936d7deae3b95241aa7e"},
		{Poseidon2B, 56, "b116e65d26d24098cae4bce2f52fd0ee2745e7396fb597b435b3409db093327b"},
		{Poseidon2B, 57, "10b8a9c06fe962742e457be15f5d4e4ac8c0b183e11a36d991036a7f325b771a"},
		{Eidos, 0, "1a5a3df5f1011d1afc01efb58bc8a260d0d2744207229e57979c75d5f2425e14"},
		{Eidos, 3, "09f7334bc0af0829967c9f37da2f17696f767b84f90d1322e0aabbf0dcd7d844"},
		{Eidos, 64, "5e2f8c470d4ce8071e98bcc7605b6031bee1188cd3bf685b145d3f4ba6340a32"},
		{Eidos, 65, "220e8849e915fc4add9acb5416e11e482cc9b456958df1485893d0cdad84dc2f"},
	} {
		wantWord(t, fmt.Sprintf("%s of %d bytes", funcNames[c.f], c.size), c.f.Bytes(countingBytes(c.size)), c.want)
	}
}

func TestBytesDoesNotDependOnTheParts(t *testing.T) {
	data := countingBytes(130)
	for _, f := range []Func{Poseidon2B, Eidos} {
		want := f.Bytes(data)
		for i := range len(data) + 1 {
			j := min(i+3, len(data))
			if f.Bytes(data[:i], nil, data[i:j], data[j:], nil) != want {
				t.Fatalf("%s: cutting at %d and %d changes the hash", funcNames[f], i, j)
			}
		}
	}
}

func BenchmarkBytes(b *testing.B) {
	data := countingBytes(1 << 20)
	for _, f := range []Func{Poseidon2B, Eidos} {
		b.Run(funcNames[f], func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				f.Bytes(data)
			}
		})
	}
}
