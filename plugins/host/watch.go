package host

import (
	"fmt"
	"time"
)

const (
	watchInterval = 50 * time.Millisecond
	// minBytesPerSecond is the slowest work that counts as headway, so that a
	// trickle cannot hold the host for ever.
	minBytesPerSecond = 32 << 10
	// maxMemoryBytes leaves room for the largest usual decompression window.
	maxMemoryBytes = 1 << 30
	maxThreads     = 1024
)

// watch kills the plugin when the session ends, and ends the session if the
// plugin stalls or swells. The time runs down only while the host waits for the
// plugin, and by ticks, so a slow caller or a suspended machine uses none up.
func (s *process) watch(timeout time.Duration) {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	secondsLeft, credited := timeout.Seconds(), int64(0)
	for {
		select {
		case <-s.ctx.Done():
			s.kill()
			return
		case <-ticker.C:
		}
		work := s.work.Load()
		secondsLeft = min(secondsLeft+float64(work-credited)/minBytesPerSecond, timeout.Seconds())
		credited = work
		if s.waiting.Load() {
			secondsLeft -= watchInterval.Seconds()
		}
		switch memory, threads := s.child.Usage(); {
		case secondsLeft < 0:
			s.abort(problem(fmt.Sprintf("hangs: it made no headway for %v", timeout)))
		case memory > maxMemoryBytes:
			s.abort(problem(fmt.Sprintf("took more than %d MiB of memory", maxMemoryBytes>>20)))
		case threads > maxThreads:
			s.abort(problem(fmt.Sprintf("started more than %d threads", maxThreads)))
		}
	}
}
