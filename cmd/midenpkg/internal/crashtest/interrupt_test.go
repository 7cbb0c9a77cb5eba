//go:build linux && (amd64 || arm64)

package crashtest

import (
	"archive/tar"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// TestLongWorkEndsPromptly interrupts work on gigabytes of zeros, which would take seconds of CPU time.
func TestLongWorkEndsPromptly(t *testing.T) {
	const headStart, grace = 80 * time.Millisecond, 400 * time.Millisecond
	s := newSandbox(t)
	s.library("rodata", "")
	s.writeSparse("rodata/rodata/0x0.bin", "", 4<<30-1<<20)
	s.library("extras", "")
	s.writeSparse("extras/etc/zeros", "", 2<<30-1<<20)
	const segment = 4<<30 - 1<<20
	start := header{name: 1, segments: 1, records: le32(uint32(len("a1.0.0"))) + le32(0) + le32(segment)}.String() + "a1.0.0"
	s.writeSparse("big.mpkg", start, int64(len(start))+segment)
	s.append("big.mpkg", s.sections())
	s.writeSparse("big.tar", tarOf(tar.Header{Name: "zeros", Size: 64 << 30}), 65<<30)
	withKey(s)
	before, _ := filepath.Glob(s.root + "/*/*")

	for _, line := range []string{
		"build rodata -o out/a.mpkg", "build extras -o out/a.mpkg",
		"verify big.mpkg", "unpack big.mpkg -C out", "sign big.mpkg --key a.key", "publish big.mpkg", "cat big.mpkg rodata/0x0.bin",
		"archive extract big.tar -C out --limit max_file_bytes=1TiB --limit max_total_out_bytes=1TiB",
		"archive tree big.tar --limit max_file_bytes=1TiB --limit max_total_out_bytes=1TiB",
	} {
		discard, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
		testenv.Check(t, err)
		p := s.start(line, conditions{restrictions: restrictions{CPUSeconds: 2}, stdout: discard})
		discard.Close()
		used := p.awaitCPU(headStart)
		_ = p.Process.Signal(os.Interrupt)
		if got := p.wait(); got.status != 130 || got.cpu > 2*used+grace { // a plugin's time is known only at the end
			t.Errorf("interrupted after %v of CPU: %v", used, got)
		}
		if after, _ := filepath.Glob(s.root + "/*/*"); len(after) != len(before) {
			t.Fatalf("midenpkg %s left %q", line, after)
		}
	}
}

func TestInterruptEndsABlockedWrite(t *testing.T) {
	s := newSandbox(t)
	s.library("a", "")
	s.writeSparse("a/etc/zeros", "", 2<<20)
	s.run("build a -o a.mpkg")
	unread, stdout, err := os.Pipe()
	testenv.Check(t, err)
	defer unread.Close()
	p := s.start("cat a.mpkg etc/zeros", conditions{stdout: stdout})
	stdout.Close()
	_, err = unread.Read(make([]byte, 1))
	testenv.Check(t, err)
	testenv.Check(t, p.Process.Signal(os.Interrupt))
	if got := p.wait(); got.status != 130 {
		t.Error(got)
	}
}

// sections returns what follows the metadata in a library with nothing in it.
func (s *sandbox) sections() string {
	data := pkgtest.Library(s.T, "a", "1.0.0")
	_, rest, _ := bytes.Cut(data, []byte(pkgtest.Component))
	return pkgtest.Component + string(rest)
}

// awaitCPU returns the process's CPU time once that reaches want, or the process ends.
func (p *process) awaitCPU(want time.Duration) time.Duration {
	const stateField, userField, systemField, tick = 0, 11, 12, 10 * time.Millisecond
	for ; ; time.Sleep(tick / 2) {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.Process.Pid))
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) <= systemField {
			return 0
		}
		user, _ := strconv.Atoi(fields[userField])
		system, _ := strconv.Atoi(fields[systemField])
		if used := time.Duration(user+system) * tick; used >= want || fields[stateField] == "Z" {
			return used
		}
	}
}
