// Package confine starts a program that is not trusted, with as few rights as
// the system can take away. Start with [Start].
//
// On Linux the calling program is started again as a launcher. That restricts
// itself with Landlock and seccomp and then becomes the program, which so has
// no instruction of its own outside the restrictions.
package confine

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
)

// ErrChanged says that a program does not have its pinned digest.
var ErrChanged = errors.New("the program does not match its pinned SHA-256")

// ErrDenied says that the system withholds something that confinement needs.
var ErrDenied = errors.New("this system does not let midenpkg confine it")

// The exit statuses of a launcher that could not become the program. It prints why.
const (
	LaunchDenied = 125 // the system is at fault
	LaunchFailed = 126 // the program is
)

// A Command says what to start.
type Command struct {
	Name           string // for the list of processes
	Path           string // empty for the calling program
	SHA256         string // the pin of Path, in hex
	Env            []string
	Stdout, Stderr *os.File
	Files          []*os.File
	// FilesVariable is set to the numbers under which the program finds Files.
	FilesVariable string
}

// A Process is a started program.
type Process struct {
	process *os.Process
	// Exited is closed when the process is gone, and State is then set.
	Exited chan struct{}
	State  *os.ProcessState
}

// Start checks the pin and starts the program, detached from the terminal.
func Start(c Command) (*Process, error) {
	cmd := &exec.Cmd{Args: []string{c.Name}, Env: c.Env, Stdout: c.Stdout, Stderr: c.Stderr}
	release, err := prepare(cmd, c)
	if err != nil {
		return nil, err
	}
	defer release()
	p := &Process{Exited: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that made it ends, so hold on to that thread.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		p.process = cmd.Process
		started <- err
		if err == nil {
			_ = cmd.Wait() // State tells the same
			p.State = cmd.ProcessState
			close(p.Exited)
		}
	}()
	return p, <-started
}

// PID returns the process's id.
func (p *Process) PID() int { return p.process.Pid }

// Kill ends the process without waiting.
func (p *Process) Kill() {
	select {
	case <-p.Exited:
	default:
		killGroup(p.process.Pid)
		_ = p.process.Kill() // fails only if it is gone
	}
}

// Digest returns the SHA-256 of what r holds, in hex.
func Digest(r io.Reader) (string, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, r)
	return hex.EncodeToString(sum.Sum(nil)), err
}

func checkPin(program io.Reader, pin string) error {
	digest, err := Digest(program)
	if err == nil && digest != pin {
		return ErrChanged
	}
	return err
}
