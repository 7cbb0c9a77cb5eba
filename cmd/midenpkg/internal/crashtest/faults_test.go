//go:build linux && (amd64 || arm64)

package crashtest

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func anyCall(call) bool      { return true }
func needsSpace(c call) bool { return c.needsSpace }

func letRun(call) syscall.Errno { return 0 }

// TestFaults shares one rehearsal of each scenario among the kinds of fault.
func TestFaults(t *testing.T) {
	forEachScenario(t, func(r *rehearsal) {
		for _, fault := range []struct {
			name string
			test func(*rehearsal)
		}{
			{"kill", killAtEachPoint},
			{"disk full", fillDiskAtEachPoint},
			{"disk full once", failOneCallAtEachPoint},
			{"interrupt", interruptAtEachPoint},
			{"stdout full", fillStandardOutput},
		} {
			r.Run(fault.name, func(t *testing.T) {
				own := *r
				own.sandbox = &sandbox{T: t, root: r.root, variables: r.variables, stdin: r.stdin}
				fault.test(&own)
			})
		}
	})
}

func killAtEachPoint(r *rehearsal) {
	for _, n := range r.points(anyCall, sample{2, []int{1}}) {
		where, got := r.strike(n, anyCall, kill, func(call) syscall.Errno { return syscall.EINTR })
		if where != "" && got.status != -1 {
			r.Fatalf("the kill %s missed: %v", where, got)
		}
		now, _ := r.observe()
		r.wantNoHalves("killed "+where, now)
		r.wantMended("killed " + where)
		r.wantRecovery("killed " + where)
	}
}

func fillDiskAtEachPoint(r *rehearsal) {
	denySpace(r, sample{2, []int{0}}, func(c call) syscall.Errno {
		if c.needsSpace {
			return syscall.ENOSPC
		}
		return 0
	})
}

// failOneCallAtEachPoint finds an ignored error, which a disk that stays full would hide.
func failOneCallAtEachPoint(r *rehearsal) { denySpace(r, sample{1, []int{-1}}, letRun) }

func denySpace(r *rehearsal, s sample, later func(call) syscall.Errno) {
	for _, n := range r.points(needsSpace, s) {
		where, got := r.strike(n, needsSpace, func(*os.Process) syscall.Errno { return syscall.ENOSPC }, later)
		when := "disk full " + where
		if got.status == 0 { // it found another way, or could do without
			r.wantNew(when + ", status 0")
			continue
		}
		if got.status != 1 || !r.namesFileAndCause(got.stderr) {
			r.Errorf("%s: want status 1, the user's file and the cause: %v", when, got)
		}
		r.wantOld(when)
		r.wantMended(when)
	}
}

// namesFileAndCause looks for a path that the user knows, which a scratch path is not.
func (r *rehearsal) namesFileAndCause(message string) bool {
	before, _, found := strings.Cut(message, ": no space left on device")
	named := filepath.Clean("/" + before[strings.LastIndexByte(before, ' ')+1:])
	for _, name := range slices.Concat(slices.Collect(maps.Keys(r.old)), slices.Collect(maps.Keys(r.new))) {
		if strings.HasSuffix(r.root+"/"+name, named) || named == "/" {
			return found && !strings.Contains(message, ".midenpkg-tmp")
		}
	}
	return false
}

func interruptAtEachPoint(r *rehearsal) {
	for _, n := range r.points(anyCall, sample{spread: 1}) {
		where, got := r.strike(n, anyCall, func(p *os.Process) syscall.Errno {
			_ = p.Signal(os.Interrupt)
			return 0
		}, letRun)
		switch when := "interrupted " + where; got.status {
		case 0:
			r.wantNew(when + ", status 0")
		case 130: // on a busy machine, a command's grace can run out between its last write and its end
			if now, _ := r.observe(); len(now.differences(r.new)) == 0 {
				r.wantNew(when)
			} else {
				r.wantOld(when)
			}
		default:
			r.Errorf("%s: %v", when, got)
		}
	}
}

func fillStandardOutput(r *rehearsal) {
	r.restore(r.start)
	r.wantFullOutputNoticed(r.line)
	now, _ := r.observe()
	r.wantNoHalves("standard output full", now)
}

func TestReadingCommandsNoticeFullOutput(t *testing.T) {
	s := newSandbox(t)
	all(withPackage, withArchive("app.tar"), withLock)(s)
	for _, line := range []string{
		"--version", "--help", "help build", "archive", "completion bash", "inspect app.mpkg", "inspect app.mpkg --json", "verify app.mpkg",
		"cat app.mpkg etc/notes.txt", "diff app.mpkg app.mpkg", "tree app", "cache verify", "plugin list",
		"sbom app", "outdated app", "search", "info demo/top", "config",
		"archive list app.tar", "archive list app.tar --json", "archive tree app.tar --json",
	} {
		s.wantFullOutputNoticed(line)
	}
}

func (s *sandbox) wantFullOutputNoticed(line string) {
	s.Helper()
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	testenv.Check(s.T, err)
	defer full.Close()
	if got := s.start(line, conditions{stdout: full}).wait(); got.status != 1 || !strings.Contains(got.stderr, "no space left on device") {
		s.Errorf("with standard output full, want status 1 and the cause: %v", got)
	}
}
