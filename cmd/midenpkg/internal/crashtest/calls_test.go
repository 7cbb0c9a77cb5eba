//go:build linux && (amd64 || arm64)

package crashtest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// fileCalls are the system calls by which Go changes files.
var fileCalls = map[int32]struct {
	name       string
	descriptor int  // the argument that holds the file, or the folder of a path
	hasPath    bool // the next argument is a path
}{
	unix.SYS_WRITE:           {"write", 0, false},
	unix.SYS_PWRITE64:        {"write", 0, false},
	unix.SYS_WRITEV:          {"write", 0, false},
	unix.SYS_SENDFILE:        {"write", 0, false},
	unix.SYS_SPLICE:          {"write", 2, false},
	unix.SYS_COPY_FILE_RANGE: {"write", 2, false},
	unix.SYS_FALLOCATE:       {"allocate", 0, false},
	unix.SYS_FTRUNCATE:       {"truncate", 0, false},
	unix.SYS_FSYNC:           {"sync", 0, false},
	unix.SYS_FDATASYNC:       {"sync", 0, false},
	unix.SYS_FCHMOD:          {"chmod", 0, false},
	unix.SYS_FCHMODAT:        {"chmod", 0, true},
	unix.SYS_OPENAT:          {"create", 0, true},
	unix.SYS_MKDIRAT:         {"mkdir", 0, true},
	unix.SYS_UNLINKAT:        {"remove", 0, true},
	unix.SYS_RENAMEAT:        {"rename", 2, true},
	unix.SYS_RENAMEAT2:       {"rename", 2, true},
	unix.SYS_LINKAT:          {"link", 2, true},
	unix.SYS_SYMLINKAT:       {"link", 1, true},
}

// A call is a system call that is about to change a file in the sandbox.
type call struct {
	name, path string
	needsSpace bool
}

func (c call) String() string { return c.name + " " + c.path }

// decode reports whether the request would change anything under root.
func (r *request) decode(root string) (call, bool) {
	kind := fileCalls[r.number]
	if r.number == unix.SYS_OPENAT && r.args[2]&(unix.O_CREAT|unix.O_TRUNC) == 0 {
		return call{}, false
	}
	link := fmt.Sprintf("/proc/%d/cwd", r.thread)
	if fd := int32(r.args[kind.descriptor]); fd != unix.AT_FDCWD {
		link = fmt.Sprintf("/proc/%d/fd/%d", r.thread, fd)
	}
	path, _ := os.Readlink(link)
	if kind.hasPath {
		if name := r.text(r.args[kind.descriptor+1]); filepath.IsAbs(name) {
			path = name
		} else {
			path = filepath.Join(path, name)
		}
	}
	inner, inside := strings.CutPrefix(path, root+"/")
	c := call{name: kind.name, path: inner}
	switch c.name {
	case "write", "allocate", "sync": // with delayed allocation, only the sync finds the disk full
		c.needsSpace = true
	case "create", "mkdir", "rename", "link": // a new name may need a new block of its folder
		_, err := os.Lstat(path)
		c.needsSpace = err != nil
	}
	return c, inside
}

// text reads a C string from the caller's memory.
func (r *request) text(address uint64) string {
	memory, err := os.Open(fmt.Sprintf("/proc/%d/mem", r.thread))
	if err != nil {
		return ""
	}
	defer memory.Close()
	buffer := make([]byte, unix.PathMax)
	n, _ := memory.ReadAt(buffer, int64(address))
	return unix.ByteSliceToString(buffer[:n])
}
