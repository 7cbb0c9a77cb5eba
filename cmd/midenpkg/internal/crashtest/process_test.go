//go:build linux && (amd64 || arm64)

package crashtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// conditions are what a command runs under.
type conditions struct {
	restrictions
	stdout *os.File
	// meddle sees each call before it runs, and fails it by returning other than 0.
	meddle func(*os.Process, call) syscall.Errno
}

// A process is a running midenpkg.
type process struct {
	*exec.Cmd
	line           string
	stdout, stderr bytes.Buffer
	served         chan struct{}
}

// An outcome is how a process ended.
type outcome struct {
	line           string
	status         int // -1 after a kill
	stdout, stderr string
	cpu            time.Duration
}

func (o outcome) String() string {
	return fmt.Sprintf("midenpkg %.200s: status %d after %v of CPU: %.700s", o.line, o.status, o.cpu, o.stderr)
}

// start runs a command line, split at spaces, in the sandbox's work folder.
func (s *sandbox) start(line string, c conditions) *process {
	s.Helper()
	c.Trap = c.meddle != nil
	p := &process{Cmd: exec.Command(binary(s.T), strings.Fields(line)...), line: line, served: make(chan struct{})}
	p.Dir, p.Env, p.Stdout, p.Stderr = s.path(""), s.environment(), &p.stdout, &p.stderr
	if s.stdin != "" {
		p.Stdin = strings.NewReader(s.stdin)
	}
	if c.stdout != nil {
		p.Stdout = c.stdout
	}
	if c.restrictions != (restrictions{}) {
		text, err := json.Marshal(c.restrictions)
		testenv.Check(s.T, err)
		p.Path, p.Args = "/proc/self/exe", append([]string{"launcher"}, p.Args...)
		p.Env = append(p.Env, launchVariable+"="+string(text))
	}
	if c.Trap {
		s.startTrapped(p, c.meddle)
	} else {
		close(p.served)
		testenv.Check(s.T, p.Start())
	}
	return p
}

func (s *sandbox) startTrapped(p *process, meddle func(*os.Process, call) syscall.Errno) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	testenv.Check(s.T, err)
	ours, theirs := os.NewFile(uintptr(pair[0]), "trap"), os.NewFile(uintptr(pair[1]), "trap")
	defer ours.Close()
	p.ExtraFiles = []*os.File{theirs}
	err = p.Start()
	theirs.Close()
	testenv.Check(s.T, err)
	listener, err := receiveListener(ours)
	if err != nil {
		_ = p.Wait()
		testenv.Missing(s.T, "seccomp notification, of Linux 5.19 or later: %v: %s", err, &p.stderr)
	}
	go func() {
		defer close(p.served)
		serveTrap(listener, func(r *request) syscall.Errno {
			if c, changes := r.decode(s.root); changes {
				return meddle(p.Process, c)
			}
			return 0
		})
	}()
}

func (p *process) wait() outcome {
	_ = p.Wait()
	<-p.served
	state := p.ProcessState
	return outcome{p.line, state.ExitCode(), p.stdout.String(), p.stderr.String(), state.UserTime() + state.SystemTime()}
}

func (s *sandbox) try(line string) outcome { return s.start(line, conditions{}).wait() }

// run runs command lines that must succeed.
func (s *sandbox) run(lines ...string) {
	s.Helper()
	for _, line := range lines {
		if got := s.try(line); got.status != 0 {
			s.Fatal(got)
		}
	}
}

// kill is for meddle: the call never runs.
func kill(p *os.Process) syscall.Errno {
	_ = p.Kill()
	return syscall.EINTR
}
