package host_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins/host"
)

var deniableCalls = map[string]uint32{
	"capset": unix.SYS_CAPSET, "execveat": unix.SYS_EXECVEAT, "landlock_restrict_self": unix.SYS_LANDLOCK_RESTRICT_SELF,
}

func init() { roles["denied-host"] = deniedHost }

// deniedHost takes one thing away from its own process, as a container would,
// and prints what comes of a built-in and an installed plugin. Its input is a tar.
func deniedHost() {
	archive := testenv.Must(io.ReadAll(os.Stdin))
	installed := asPlugin("rogue")
	var err error
	if call, ok := deniableCalls[os.Args[1]]; ok {
		err = denyCall(call)
	} else {
		err = syscall.Chroot(".") // an empty folder, so there is no /proc
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}

	reader := testenv.Must(testenv.Must(host.Find("tar")).Open(context.Background(), host.Source{Data: archive}, host.Options{}))
	defer reader.Close()
	entry := testenv.Must(reader.Next())
	fmt.Printf("%s holds %s; %s\x00", entry.Name, testenv.Must(io.ReadAll(reader)), reader.Warnings())
	_, err = installed.Open(context.Background(), host.Source{Data: []byte("greet\nx")}, host.Options{})
	fmt.Printf("%s\x00%s", diag.Text(err), host.CurrentConfinement().Gap)
}

// denyCall makes a system call fail in all threads of this process and in its children.
func denyCall(call uint32) error {
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	runtime.LockOSThread() // both calls must come from one thread
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return errno
	}
	return nil
}

func TestWhereConfinementIsDenied(t *testing.T) {
	needConfinement(t)
	archive := archivesOf(t, map[string]string{"a": "text"})["tar"]
	for _, denied := range []string{"/proc", "capset", "execveat", "landlock_restrict_self"} {
		t.Run(denied, func(t *testing.T) {
			cause := denied + ": operation not permitted"
			if denied == "/proc" {
				cause = "/proc is not available"
				if os.Getuid() != 0 {
					t.Skip("only root can leave /proc behind with chroot")
				}
			}
			child := &exec.Cmd{Path: self(), Args: []string{"denied-host", denied}, Dir: t.TempDir(), Stdin: bytes.NewReader(archive)}
			output, err := child.Output()
			if exit, ok := errors.AsType[*exec.ExitError](err); ok {
				t.Fatalf("%v: %s", err, exit.Stderr)
			}
			testenv.Check(t, err)
			wants := []string{"a holds text; [the tar format runs unconfined", "plugin rogue was not run: this system does not let", "installed ones are refused"}
			for i, got := range strings.Split(string(output), "\x00") {
				if !strings.Contains(got, wants[i]) || !strings.Contains(got, cause) || strings.Contains(got, "install it again") {
					t.Errorf("got %q, want %q and %q", got, wants[i], cause)
				}
				t.Log(got)
			}
		})
	}
}
