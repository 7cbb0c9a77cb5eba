//go:build linux && (amd64 || arm64)

package crashtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"
)

// launchVariable makes the test binary a launcher: it restricts itself as the
// variable says, then becomes the program in its arguments.
const launchVariable = "CRASHTEST_LAUNCH"

type restrictions struct {
	MemoryMiB  uint64
	CPUSeconds uint64
	Trap       bool // hand the file-changing system calls to the test
}

func launchIfAsked() {
	if text := os.Getenv(launchVariable); text != "" {
		fmt.Fprintln(os.Stderr, "cannot launch:", launch(text))
		os.Exit(126)
	}
}

// launch returns only if it fails.
func launch(text string) error {
	runtime.LockOSThread() // the filter binds one thread, and exec ends the others
	var r restrictions
	if err := errors.Join(json.Unmarshal([]byte(text), &r), os.Unsetenv(launchVariable)); err != nil {
		return err
	}
	if r.Trap {
		if err := installTrap(); err != nil {
			return err
		}
	}
	const threadStack = 1 << 20 // with cgo, each thread's stack counts as data
	if err := errors.Join(setLimit(unix.RLIMIT_STACK, threadStack), setLimit(unix.RLIMIT_CPU, r.CPUSeconds)); err != nil {
		return err
	}
	args := os.Args[1:]
	if r.MemoryMiB > 0 {
		// A shell sets this cap: under the race detector the launcher is past it already, and could not reach exec.
		args = append([]string{"/bin/sh", "-c", fmt.Sprintf(`ulimit -d %d && exec "$@"`, r.MemoryMiB<<10), "sh"}, args...)
	}
	return syscall.Exec(args[0], args, os.Environ())
}

func setLimit(resource int, value uint64) error {
	if value == 0 {
		return nil
	}
	return unix.Setrlimit(resource, &unix.Rlimit{Cur: value, Max: value})
}
