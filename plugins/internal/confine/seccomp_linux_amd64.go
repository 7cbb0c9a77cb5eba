package confine

import "golang.org/x/sys/unix"

const auditArch = unix.AUDIT_ARCH_X86_64

var harmlessHere = []uint32{
	unix.SYS_ARCH_PRCTL, unix.SYS_POLL, unix.SYS_SELECT, unix.SYS_EPOLL_WAIT, unix.SYS_PIPE, unix.SYS_DUP2, unix.SYS_STAT, unix.SYS_TIME,
}

func rulesHere() code { return when(unix.SYS_OPEN, byFlags(1, openToChange, deny, allow)) }
