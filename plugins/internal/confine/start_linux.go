package confine

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// selfPath stays right when the program is replaced on disk while it runs.
const selfPath = "/proc/self/exe"

// Status names the mechanisms in force, and says what they leave open, if anything that matters.
func Status() (mechanisms []string, gap string) {
	abi, seccomp := landlockABI(), hasSeccomp()
	if abi > 0 {
		mechanisms = append(mechanisms, fmt.Sprintf("Landlock ABI %d", abi))
	}
	if seccomp {
		mechanisms = append(mechanisms, "seccomp")
	}
	switch {
	case abi == 0 && !seccomp:
		gap = "this system has neither Landlock nor seccomp, so a plugin has all your rights: it can read and write your files and use the network"
	case abi == 0:
		gap = "this system has no Landlock, so a plugin can read your files, and perhaps change the memory of your other programs"
	case !seccomp:
		gap = "this system has no seccomp filter, so a plugin can use sockets, start processes, and change the modes and times of your files"
	}
	return mechanisms, gap
}

func prepare(cmd *exec.Cmd, c Command) (release func(), err error) {
	if _, err := os.Stat(selfPath); err != nil {
		return nil, fmt.Errorf("%w: /proc is not available (%v)", ErrDenied, err) //nolint:errorlint // it must not read as a missing program
	}
	var program *os.File
	if c.Path == "" {
		program, err = os.OpenFile(selfPath, unix.O_PATH, 0)
	} else {
		program, err = openPinned(c.Path, c.SHA256)
	}
	if err != nil {
		return nil, err
	}
	passFiles(cmd, c)
	cmd.Path = selfPath
	cmd.Env = append(cmd.Env, programVariable+"="+strconv.Itoa(firstFile+len(cmd.ExtraFiles)))
	cmd.ExtraFiles = append(cmd.ExtraFiles, program)
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	return func() { program.Close() }, nil
}

// openPinned returns a sealed copy of the program, so that what was hashed is
// what runs. Where policy forbids running one, the open file has to do: it can
// still be rewritten in place, but not swapped.
func openPinned(path, pin string) (*os.File, error) {
	program, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if sealed, err := seal(program, unix.MFD_EXEC); err == nil {
		program.Close()
		program = sealed
	}
	if err := checkPin(io.NewSectionReader(program, 0, 1<<62), pin); err != nil {
		program.Close()
		return nil, err
	}
	return program, nil
}

// seal copies content to a file in memory that nobody can change.
func seal(content io.Reader, flags int) (*os.File, error) {
	const name, always = "midenpkg-plugin", unix.MFD_CLOEXEC | unix.MFD_ALLOW_SEALING
	fd, err := unix.MemfdCreate(name, always|flags)
	if errors.Is(err, unix.EINVAL) { // before Linux 6.3
		fd, err = unix.MemfdCreate(name, always)
	}
	if err != nil {
		return nil, os.NewSyscallError("memfd_create", err)
	}
	file := os.NewFile(uintptr(fd), name)
	if _, err = io.Copy(file, content); err == nil {
		_, err = unix.FcntlInt(uintptr(fd), unix.F_ADD_SEALS, unix.F_SEAL_WRITE|unix.F_SEAL_GROW|unix.F_SEAL_SHRINK|unix.F_SEAL_SEAL)
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// Share returns a file through which the program can read content and do no
// more. If file is not nil, it holds content. The caller closes any but its own.
func Share(file *os.File, content io.Reader) (*os.File, error) {
	if file != nil {
		// The caller's descriptor may be open for writing.
		if again, err := os.Open(fmt.Sprintf("/proc/self/fd/%d", file.Fd())); err == nil {
			return again, nil
		}
		if flags, err := unix.FcntlInt(file.Fd(), unix.F_GETFL, 0); err == nil && flags&unix.O_ACCMODE == unix.O_RDONLY {
			return file, nil
		}
	}
	return seal(content, unix.MFD_NOEXEC_SEAL)
}

// Widen enlarges a pipe to the most that needs no privilege, so that its ends wait less for each other.
func Widen(pipe *os.File) { _, _ = unix.FcntlInt(pipe.Fd(), unix.F_SETPIPE_SZ, 1<<20) }

// Usage returns the process's resident memory and its number of threads, or zeros.
func (p *Process) Usage() (memoryBytes int64, threads int) {
	const threadsField, pagesField = 17, 21 // counted from the end of the name, which may hold anything
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.PID()))
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	if len(fields) <= pagesField {
		return 0, 0
	}
	pages, _ := strconv.ParseInt(string(fields[pagesField]), 10, 64)
	threads, _ = strconv.Atoi(string(fields[threadsField]))
	return pages * int64(os.Getpagesize()), threads
}
