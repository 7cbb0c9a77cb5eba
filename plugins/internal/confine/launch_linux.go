package confine

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// programVariable makes a process the launcher. It holds the descriptor of
// the program to become, which is the last one that was passed on purpose.
const programVariable = "MIDENPKG_PLUGIN_LAUNCH"

// init takes over the process when programVariable is set, and main never runs.
// This package imports little, so it is initialised before gRPC and most other costly ones.
// Init runs on the main thread, the only one that has the parent-death signal.
func init() {
	if descriptor := os.Getenv(programVariable); descriptor != "" {
		err := launch(descriptor)
		fmt.Fprintln(os.Stderr, err)
		if errors.Is(err, errNotAProgram) {
			os.Exit(LaunchFailed)
		}
		os.Exit(LaunchDenied)
	}
}

var errNotAProgram = errors.New("a plugin must be a compiled program for this system, not a script")

// launch returns only if it fails. It restricts this one thread, and exec ends the others.
func launch(descriptor string) error {
	runtime.LockOSThread()
	program, err := strconv.Atoi(descriptor)
	if err != nil {
		return err
	}
	if os.Getuid() != os.Geteuid() || os.Getgid() != os.Getegid() {
		return errors.New("the launcher does not run set-uid or set-gid")
	}
	os.Unsetenv(programVariable)
	args, argsErr := syscall.SlicePtrFromStrings(os.Args)
	env, envErr := syscall.SlicePtrFromStrings(os.Environ())
	var ticket uint64
	_, ticketErr := unix.Getrandom((*[8]byte)(unsafe.Pointer(&ticket))[:], 0)
	if err := errors.Join(argsErr, envErr, os.NewSyscallError("getrandom", ticketErr), closeOnExecFrom(program), dropPrivileges()); err != nil {
		return err
	}
	if err := applyLandlock(program); err != nil {
		return err
	}
	if err := applySeccomp(ticket); err != nil {
		return os.NewSyscallError("seccomp", err)
	}
	var noPath byte
	_, _, errno := syscall.RawSyscall6(unix.SYS_EXECVEAT, uintptr(program), uintptr(unsafe.Pointer(&noPath)),
		uintptr(unsafe.Pointer(&args[0])), uintptr(unsafe.Pointer(&env[0])), unix.AT_EMPTY_PATH, uintptr(ticket))
	if errno == unix.ENOENT || errno == unix.ENOEXEC {
		return fmt.Errorf("%w (exec: %w)", errNotAProgram, errno)
	}
	return os.NewSyscallError("execveat", errno)
}

// closeOnExecFrom withholds the descriptors that the host itself inherited, as from `3>>log`.
func closeOnExecFrom(first int) error {
	if unix.CloseRange(uint(first), ^uint(0), unix.CLOSE_RANGE_CLOEXEC) == nil {
		return nil
	}
	open, err := os.ReadDir("/proc/self/fd") // before Linux 5.11
	for _, entry := range open {
		if fd, _ := strconv.Atoi(entry.Name()); fd >= first {
			unix.CloseOnExec(fd)
		}
	}
	return err
}

// dropPrivileges leaves root only what it may need to load the program, and rules out core dumps.
func dropPrivileges() error {
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var capabilities [2]unix.CapUserData
	if err := unix.Capget(&header, &capabilities[0]); err != nil {
		return os.NewSyscallError("capget", err)
	}
	keep := capabilities[0].Effective & (1 << unix.CAP_DAC_OVERRIDE)
	capabilities = [2]unix.CapUserData{{Effective: keep, Permitted: keep}}
	return errors.Join(
		os.NewSyscallError("capset", unix.Capset(&header, &capabilities[0])),
		os.NewSyscallError("prctl", unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)),
		os.NewSyscallError("setrlimit", unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{})),
	)
}
