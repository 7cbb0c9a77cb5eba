//go:build amd64 || arm64

package confine

import (
	"os"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
)

// harmless are the calls that a language's runtime needs to compute and to use
// the descriptors it has. A list of what is allowed also shuts out what Landlock
// does not see: chmod, utimes, xattrs, UDP, Unix sockets, fork, io_uring.
var harmless = []uint32{
	unix.SYS_READ, unix.SYS_WRITE, unix.SYS_PREAD64, unix.SYS_FUTEX, unix.SYS_READV, unix.SYS_WRITEV, unix.SYS_PREADV,
	unix.SYS_LSEEK, unix.SYS_CLOSE, unix.SYS_DUP, unix.SYS_DUP3, unix.SYS_PIPE2, unix.SYS_EVENTFD2,
	unix.SYS_FSTAT, unix.SYS_NEWFSTATAT, unix.SYS_STATX,
	unix.SYS_EPOLL_CREATE1, unix.SYS_EPOLL_CTL, unix.SYS_EPOLL_PWAIT, unix.SYS_EPOLL_PWAIT2, unix.SYS_PPOLL, unix.SYS_PSELECT6,
	unix.SYS_MMAP, unix.SYS_MUNMAP, unix.SYS_MREMAP, unix.SYS_MPROTECT, unix.SYS_MADVISE, unix.SYS_MINCORE, unix.SYS_BRK,
	unix.SYS_RT_SIGACTION, unix.SYS_RT_SIGPROCMASK, unix.SYS_RT_SIGRETURN, unix.SYS_SIGALTSTACK, unix.SYS_RESTART_SYSCALL,
	unix.SYS_SET_TID_ADDRESS, unix.SYS_SET_ROBUST_LIST, unix.SYS_RSEQ, unix.SYS_MEMBARRIER,
	unix.SYS_SCHED_YIELD, unix.SYS_SCHED_GETAFFINITY, unix.SYS_EXIT, unix.SYS_EXIT_GROUP,
	unix.SYS_NANOSLEEP, unix.SYS_CLOCK_NANOSLEEP, unix.SYS_CLOCK_GETTIME, unix.SYS_CLOCK_GETRES, unix.SYS_GETTIMEOFDAY,
	unix.SYS_GETPID, unix.SYS_GETTID, unix.SYS_GETUID, unix.SYS_GETEUID, unix.SYS_GETGID, unix.SYS_GETEGID,
	unix.SYS_GETRLIMIT, unix.SYS_GETRUSAGE, unix.SYS_GETRANDOM, unix.SYS_UNAME,
}

// Places in the kernel's seccomp_data. Both architectures are little-endian.
const (
	numberAt = 0
	archAt   = 4
	argsAt   = 16
)

const (
	allow   = unix.SECCOMP_RET_ALLOW
	deny    = unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)
	unknown = unix.SECCOMP_RET_ERRNO | uint32(unix.ENOSYS) // makes a C library try the older call

	openToChange = unix.O_WRONLY | unix.O_RDWR | unix.O_CREAT | unix.O_TRUNC
)

type code = []unix.SockFilter

func hasSeccomp() bool {
	action := uint32(unix.SECCOMP_RET_ERRNO)
	_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_GET_ACTION_AVAIL, 0, uintptr(unsafe.Pointer(&action)))
	return errno == 0
}

// applySeccomp filters the calling thread. It lets exec through only with ticket
// as an unused argument. The program never learns that number, and so cannot
// exec again from another thread, which would shed the parent-death signal.
func applySeccomp(ticket uint64) error {
	if !hasSeccomp() {
		return nil
	}
	filter := slices.Concat(load(archAt), unless(auditArch, answer(unix.SECCOMP_RET_KILL_PROCESS)), load(numberAt))
	for _, call := range slices.Concat(harmless, harmlessHere) {
		filter = append(filter, when(call, answer(allow))...)
	}
	self := uint32(os.Getpid())
	filter = slices.Concat(filter,
		rulesHere(),
		when(unix.SYS_OPENAT, byFlags(2, openToChange, deny, allow)),
		when(unix.SYS_CLONE, byFlags(0, unix.CLONE_THREAD, allow, deny)),
		when(unix.SYS_CLONE3, answer(unknown)),
		when(unix.SYS_TGKILL, onlyWith(0, self)),
		when(unix.SYS_KILL, onlyWith(0, self)),
		when(unix.SYS_PRLIMIT64, onlyWith(0, 0)),
		when(unix.SYS_PRCTL, onlyWith(0, unix.PR_SET_NAME, unix.PR_GET_NAME, unix.PR_SET_VMA)),
		when(unix.SYS_FCNTL, onlyWith(1, unix.F_GETFD, unix.F_SETFD, unix.F_GETFL, unix.F_SETFL, unix.F_DUPFD, unix.F_DUPFD_CLOEXEC)),
		when(unix.SYS_EXECVEAT, slices.Concat(load(argsAt+8*5+4), unless(uint32(ticket>>32), answer(deny)), onlyWith(5, uint32(ticket)))),
		answer(deny),
	)
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if _, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, 0, uintptr(unsafe.Pointer(&program))); errno != 0 {
		return errno
	}
	return nil
}

func load(offset uint32) code {
	return code{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}}
}
func answer(action uint32) code { return code{{Code: unix.BPF_RET | unix.BPF_K, K: action}} }

// when runs body, which must end in an answer, if the loaded word equals value.
func when(value uint32, body code) code {
	return append(code{{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jf: uint8(len(body))}}, body...)
}

func unless(value uint32, body code) code {
	return append(code{{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jt: uint8(len(body))}}, body...)
}

// onlyWith allows the call if the low half of an argument is one of values.
func onlyWith(argument uint32, values ...uint32) code {
	body := load(argsAt + 8*argument)
	for _, value := range values {
		body = append(body, when(value, answer(allow))...)
	}
	return append(body, answer(deny)...)
}

func byFlags(argument, flags, ifAny, ifNone uint32) code {
	test := code{{Code: unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K, K: flags, Jf: 1}}
	return slices.Concat(load(argsAt+8*argument), test, answer(ifAny), answer(ifNone))
}
