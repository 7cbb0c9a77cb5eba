//go:build linux && (amd64 || arm64)

package crashtest

import (
	"cmp"
	"strings"
	"testing"
)

// The caps of a run, unless its case says otherwise. The CPU time leaves room for a slow machine.
const (
	usualMemoryMiB  = 256
	usualCPUSeconds = 3
)

// A limit is an input just past a stated limit, or a costly one just within it.
type limit struct {
	name  string
	setup func(*sandbox)
	lines []string
	want  string // in the refusal; "" if the commands must succeed
	restrictions
	slow bool // to make or to run, and so left to -exhaustive
}

func testLimits(t *testing.T, limits []limit) {
	for _, l := range limits {
		if l.slow && !*exhaustive {
			continue
		}
		t.Run(l.name, func(t *testing.T) {
			t.Parallel()
			s := newSandbox(t)
			l.setup(s)
			caps := restrictions{MemoryMiB: cmp.Or(l.MemoryMiB, usualMemoryMiB), CPUSeconds: cmp.Or(l.CPUSeconds, usualCPUSeconds)}
			for _, line := range l.lines {
				got := s.start(line, conditions{restrictions: caps}).wait()
				switch {
				case l.want == "" && got.status != 0:
					t.Fatal(got)
				case l.want != "" && (got.status != 1 || !strings.Contains(got.stderr, l.want)):
					t.Errorf("want status 1 and %q: %v", l.want, got)
				case l.want != "" && len(got.stderr) > 64<<10:
					t.Errorf("the refusal takes %d bytes: %v", len(got.stderr), got)
				default:
					t.Logf("%.250s", got)
				}
			}
		})
	}
}

func lines(lines ...string) []string { return lines }

func writing(name string, text func() string) func(*sandbox) {
	return func(s *sandbox) { s.write(name, text()) }
}

func sparse(name, start string, size int64) func(*sandbox) {
	return func(s *sandbox) { s.writeSparse(name, start, size) }
}

// folder writes the library a, whose manifest ends in rest.
func folder(rest string) func(*sandbox) { return func(s *sandbox) { s.library("a", rest) } }
