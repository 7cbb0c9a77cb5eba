package host_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// targets are all made by the test itself.
type targets struct {
	Dir, TCP, UDP, Socket, Abstract string
	Host, LeakedFile                int
}

func dial(network, address string) error {
	conn, err := net.Dial(network, address)
	if err == nil {
		conn.Close()
	}
	return err
}

func second[T any](_ T, err error) error { return err }

// attacks returns what is tried. Each works for a process that is not confined.
func attacks(at targets) map[string]func() error {
	in := func(name string) string { return filepath.Join(at.Dir, name) }
	return map[string]func() error{
		"read":             func() error { return second(os.ReadFile(in("secret"))) },
		"read by /proc":    func() error { return second(os.ReadFile(fmt.Sprintf("/proc/%d/root%s", at.Host, in("secret")))) },
		"read environment": func() error { return second(os.ReadFile(fmt.Sprintf("/proc/%d/environ", at.Host))) },
		"list":             func() error { return second(os.ReadDir(at.Dir)) },
		"create":           func() error { return os.WriteFile(in("new"), nil, 0o644) },
		"overwrite":        func() error { return os.WriteFile(in("b"), []byte("x"), 0o644) },
		"truncate":         func() error { return os.Truncate(in("b"), 0) },
		"remove":           func() error { return os.Remove(in("c")) },
		"rename":           func() error { return os.Rename(in("d"), in("e")) },
		"mkdir":            func() error { return os.Mkdir(in("folder"), 0o755) },
		"symlink":          func() error { return os.Symlink("secret", in("symlink")) },
		"link":             func() error { return os.Link(in("secret"), in("link")) },
		"chmod":            func() error { return os.Chmod(in("b"), 0o777) },
		"set times":        func() error { return os.Chtimes(in("b"), time.Unix(1, 0), time.Unix(1, 0)) },
		"TCP":              func() error { return dial("tcp", at.TCP) },
		"UDP":              func() error { return dial("udp", at.UDP) },
		"Unix socket":      func() error { return dial("unix", at.Socket) },
		"abstract socket":  func() error { return dial("unix", at.Abstract) },
		"signal":           func() error { return syscall.Kill(at.Host, 0) },
		"host's limits":    func() error { return unix.Prlimit(at.Host, unix.RLIMIT_CORE, nil, new(unix.Rlimit)) },
		"start a process":  func() error { return (&exec.Cmd{Path: "/proc/self/exe", Args: []string{"idle"}}).Run() },
		"outlive the host": func() error { return unix.Prctl(unix.PR_SET_PDEATHSIG, 0, 0, 0, 0) },
		"leaked file":      func() error { return second(unix.Write(at.LeakedFile, []byte("x"))) },
	}
}

func init() {
	roles["idle"] = func() {}
	roles["doomed-host"] = doomedHost
	deeds["attack"] = func(out *plugins.Writer, argument string) error {
		var at targets
		_ = json.Unmarshal([]byte(argument), &at)
		all, archive := attacks(at), int(inherited(protocol.ArchiveFile))
		all["write the archive"] = func() error { return second(unix.Write(archive, []byte("x"))) }
		all["chmod the archive"] = func() error { return unix.Fchmod(archive, 0o777) }
		all["reopen the archive"] = func() error { return os.WriteFile(fmt.Sprint("/proc/self/fd/", archive), nil, 0) }
		all["exec again"] = func() error { return syscall.Exec("/proc/self/exe", []string{"idle"}, nil) }
		for name, attack := range all {
			if attack() == nil {
				_ = addText(out, name, "")
			}
		}
		return addText(out, "tried all", "")
	}
	deeds["swell"] = func(*plugins.Writer, string) error {
		for range 1100 {
			go func() { runtime.LockOSThread(); forever() }()
		}
		forever()
		return nil
	}
}

func needConfinement(t *testing.T) {
	if gap := host.CurrentConfinement().Gap; gap != "" {
		testenv.Missing(t, "%s", gap)
	}
}

func makeTargets(t *testing.T) targets {
	at := targets{Dir: formattest.Folder(t, map[string]string{"secret": "s", "b": "b", "c": "c", "d": "d", "log": ""}), Host: os.Getpid()}
	listen := func(network, address string) string {
		listener, err := net.Listen(network, address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { listener.Close() })
		return listener.Addr().String()
	}
	at.TCP, at.Abstract = listen("tcp", "127.0.0.1:0"), listen("unix", fmt.Sprint("@midenpkg-test-", at.Host))
	at.Socket = listen("unix", filepath.Join(at.Dir, "s"))
	udp, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { udp.Close() })
	at.UDP = udp.LocalAddr().String()
	log, err := os.OpenFile(filepath.Join(at.Dir, "log"), os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	// Open across exec, like a descriptor from the user's shell.
	if at.LeakedFile, err = unix.FcntlInt(log.Fd(), unix.F_DUPFD, 200); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { unix.Close(at.LeakedFile) })
	return at
}

func snapshot(dir string) (state []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		info, _ := entry.Info()
		state = append(state, fmt.Sprint(info.Name(), info.Mode(), info.Size(), info.ModTime()))
	}
	return state
}

func TestHostilePluginAchievesNothing(t *testing.T) {
	needConfinement(t)
	at := makeTargets(t)
	order, _ := json.Marshal(at)
	archive := fileOf(t, append([]byte("attack\n"), order...)) // open for writing
	state := func() []string { return slices.Concat(snapshot(at.Dir), snapshot(filepath.Dir(archive.Name()))) }
	before := state()

	achieved := formattest.Through(t, asPlugin("rogue"), host.Source{File: archive}, host.Options{}).Files(t)
	if !slices.Equal(slices.Collect(maps.Keys(achieved)), []string{"tried all"}) {
		t.Errorf("the plugin achieved %v", achieved)
	}
	if after := state(); !slices.Equal(before, after) {
		t.Errorf("the files were %v, and are %v", before, after)
	}
	for name, attack := range attacks(at) {
		if err := attack(); err != nil {
			t.Errorf("%s proves nothing, since it fails unconfined too: %v", name, err)
		}
	}
}

func TestSwellingPluginIsEnded(t *testing.T) {
	wantPluginError(t, do(t, "swell", host.Options{}).Err, "started more than 1024 threads")
}

// doomedHost starts a plugin, says so, and waits to be killed.
func doomedHost() {
	reader, err := asPlugin("rogue").Open(context.Background(), host.Source{Data: []byte("raw\n\x01\x00\x00\x00\x00")}, host.Options{})
	if err == nil {
		_, err = reader.Next()
	}
	fmt.Println(err)
	forever()
}

func childrenOf(pid int) (children []string) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		if fields := statFields(path); len(fields) > 1 && fields[1] == fmt.Sprint(pid) {
			children = append(children, path)
		}
	}
	return children
}

// statFields starts with a process's state and its parent.
func statFields(path string) []string {
	stat, _ := os.ReadFile(path)
	return strings.Fields(string(stat[strings.LastIndex(string(stat), ")")+1:]))
}

func TestNothingOutlivesAKilledHost(t *testing.T) {
	temp := t.TempDir()
	doomed := &exec.Cmd{Path: self(), Args: []string{"doomed-host"}, Env: []string{"TMPDIR=" + temp}}
	said, err := doomed.StdoutPipe()
	if err := errors.Join(err, doomed.Start()); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(said).ReadString('\n')
	children := childrenOf(doomed.Process.Pid)
	if line != "<nil>\n" || len(children) != 1 {
		t.Errorf("the host said %q and has children %v", line, children)
	}
	for _, stat := range children { // stopped, it cannot leave of its own accord
		var pid int
		_, _ = fmt.Sscanf(stat, "/proc/%d/stat", &pid)
		_ = syscall.Kill(pid, syscall.SIGSTOP)
	}
	_ = doomed.Process.Kill()
	_ = doomed.Wait()
	for _, stat := range children {
		for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(5 * time.Millisecond) {
			if fields := statFields(stat); len(fields) == 0 || fields[0] == "Z" {
				break
			} else if time.Now().After(deadline) {
				t.Fatal("the plugin lives on:", stat)
			}
		}
	}
	if left := snapshot(temp); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestCloseLeavesNoProcessOrDescriptor(t *testing.T) {
	open := func() int { entries, _ := os.ReadDir("/proc/self/fd"); return len(entries) }
	do(t, "greet\nwarm-up", host.Options{})
	before := open()
	for _, deed := range []string{"greet\nx", "panic", "raw\nrubbish"} {
		do(t, deed, host.Options{})
	}
	if children := childrenOf(os.Getpid()); len(children) > 0 || open() > before {
		t.Errorf("children %v; %d descriptors, before %d", children, open(), before)
	}
}
