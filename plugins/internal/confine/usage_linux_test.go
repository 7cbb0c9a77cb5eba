package confine

import (
	"bytes"
	"os"
	"runtime"
	"testing"
)

func TestUsageSeesMemoryThatIsTouched(t *testing.T) {
	const size = 32 << 20
	self := &Process{process: &os.Process{Pid: os.Getpid()}}
	before, _ := self.Usage()
	held := bytes.Repeat([]byte{1}, size)
	after, threads := self.Usage()
	runtime.KeepAlive(held)
	if grown := after - before; grown < size/2 || grown > 8*size || threads < 1 {
		t.Errorf("memory grew by %d bytes for %d; %d threads", grown, size, threads)
	}
}
