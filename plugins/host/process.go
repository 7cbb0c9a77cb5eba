package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/confine"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// exitGrace is how long a failing plugin gets to exit by itself and finish
// printing, so that the error can tell its own status and words.
const exitGrace = 2 * time.Second

const deniedHint = "an installed plugin runs only when confined; have the container or service that runs midenpkg allow what is missing"

// A process is a session with a plugin in a process of its own.
type process struct {
	plugin *Plugin
	child  *confine.Process
	client *plugin.Client
	format protocol.FormatClient

	ends    []*os.File // the host's ends of all pipes
	control protocol.Pipes
	frames  *os.File
	output  *output

	ctx     context.Context // done when the plugin is to end; the cause says why
	abort   context.CancelCauseFunc
	waiting atomic.Bool
	work    atomic.Int64
	closing sync.Once

	answered chan struct{}
	response *protocol.ReadResponse
	err      error
}

// A problem is the host's reason to end a plugin. It reads on from the plugin's name.
type problem string

func (p problem) Error() string { return string(p) }

// start runs the plugin and connects to it.
func (p *Plugin) start(ctx context.Context, file *os.File, archive *io.SectionReader, timeout time.Duration) (*process, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s := &process{plugin: p}
	s.ctx, s.abort = context.WithCancelCause(ctx)
	if err := s.spawn(file, archive); err != nil {
		s.abort(nil)
		closeAll(s.ends)
		return nil, s.spawnError(err)
	}
	s.waiting.Store(true)
	defer s.waiting.Store(false)
	go s.watch(timeout)
	if err := s.connect(); err != nil {
		if !s.output.greeted.Load() {
			return nil, s.fail("did not greet midenpkg as a plugin does")
		}
		s.abort(problem("cannot be used: " + err.Error()))
		return nil, s.fail("")
	}
	return s, nil
}

func (s *process) spawn(file *os.File, archive *io.SectionReader) error {
	shared, err := confine.Share(file, io.NewSectionReader(archive, 0, archive.Size()))
	if err != nil {
		return err
	}
	if shared != file {
		defer shared.Close()
	}
	const requests, responses, frames, stdout, stderr, pipes = 0, 1, 2, 3, 4, 5
	var theirs []*os.File
	defer func() { closeAll(theirs) }()
	for i := range pipes {
		our, their, err := os.Pipe()
		if err != nil {
			return err
		}
		if i == requests {
			our, their = their, our
		}
		s.ends, theirs = append(s.ends, our), append(theirs, their)
	}
	confine.Widen(theirs[frames])
	command := confine.Command{
		Name:   "midenpkg-plugin-" + s.plugin.Name,
		Path:   s.plugin.Path,
		SHA256: s.plugin.SHA256,
		Env: []string{
			protocol.CookieVariable + "=" + protocol.Cookie,
			fmt.Sprint("PLUGIN_PROTOCOL_VERSIONS=", protocol.Version),
			fmt.Sprint("GOMAXPROCS=", runtime.GOMAXPROCS(0)), // it may not read its cgroup
		},
		Stdout:        theirs[stdout],
		Stderr:        theirs[stderr],
		Files:         slices.Concat([]*os.File{shared}, theirs[:stdout]),
		FilesVariable: protocol.FilesVariable,
	}
	if command.Path == "" {
		if builtInFormat(s.plugin.Name) == nil {
			return errors.New("it is not built in and has no program")
		}
		command.Env = append(command.Env, builtInVariable+"="+s.plugin.Name)
	}
	if s.child, err = confine.Start(command); err != nil {
		return err
	}
	s.control, s.frames = protocol.Pipes{In: s.ends[responses], Out: s.ends[requests]}, s.ends[frames]
	s.output = collectOutput(s.ends[stdout], s.ends[stderr], s.abort)
	return nil
}

func (s *process) spawnError(err error) error {
	if errors.Is(err, confine.ErrDenied) {
		return diag.WithHint(&PluginError{Plugin: s.plugin.Name, Problem: "was not run: " + err.Error()}, deniedHint)
	}
	text := "cannot be started: " + err.Error()
	if errors.Is(err, confine.ErrChanged) {
		text = fmt.Sprintf("was not run: %s no longer has the pinned SHA-256 %s", s.plugin.Path, s.plugin.SHA256)
	}
	failure := &PluginError{Plugin: s.plugin.Name, Problem: safetext.Line(text)}
	if !s.plugin.BuiltIn && (errors.Is(err, confine.ErrChanged) || errors.Is(err, fs.ErrNotExist)) {
		return diag.WithHint(failure, "install it again from a copy that you trust")
	}
	return failure
}

func closeAll(files []*os.File) {
	for _, file := range files {
		file.Close()
	}
}

// begin asks for the archive. The frames come while the call is open.
func (s *process) begin(archive *plugins.Archive) {
	request := &protocol.ReadRequest{ArchiveSize: uint64(archive.Size()), SkipContent: archive.SkipContent, Lenient: archive.Lenient}
	s.answered = make(chan struct{})
	go func() {
		defer close(s.answered)
		s.response, s.err = s.format.Read(s.ctx, request)
		s.abortIfRefused(s.err)
	}()
}

// abortIfRefused ends the plugin if it answered a call with an error. A lost
// connection is better explained by the exit status.
func (s *process) abortIfRefused(err error) {
	if failure := status.Convert(err); err != nil && failure.Code() != codes.Unavailable && failure.Code() != codes.DeadlineExceeded {
		s.abort(problem("failed: " + failure.Message()))
	}
}

func (s *process) describe() (*protocol.DescribeResponse, error) {
	s.waiting.Store(true)
	response, err := s.format.Describe(s.ctx, &protocol.DescribeRequest{})
	if err != nil {
		s.abortIfRefused(err)
		return nil, s.fail("hung up without describing itself")
	}
	return response, nil
}

func (s *process) Read(p []byte) (int, error) {
	s.waiting.Store(true)
	defer s.waiting.Store(false)
	n, err := s.frames.Read(p)
	if err != nil {
		err = io.EOF // whatever broke the pipe, explain knows more
	}
	return n, err
}

func (s *process) advance(progress int64) { s.work.Store(progress) }

func (s *process) awaitAnswer() (answer, error) {
	s.waiting.Store(true)
	<-s.answered
	if s.err != nil {
		return answer{}, s.fail("hung up without an answer")
	}
	a := answer{warnings: s.response.Warnings}
	if fault := s.response.Fault; fault != nil {
		a.fault = &plugins.Fault{Kind: plugins.FaultKind(fault.Kind), Entry: string(fault.Entry), Message: fault.Message}
	}
	return a, nil
}

func (s *process) explain() error { return s.fail("hung up before the end of the archive") }

// fail ends the session and returns the best account of it: the host's own
// reason, else the plugin's exit, else symptom.
func (s *process) fail(symptom string) error {
	s.waiting.Store(false)
	grace, cancel := context.WithTimeout(s.ctx, exitGrace)
	defer cancel()
	denied := false
	select {
	case <-s.child.Exited:
		switch code := s.child.State.ExitCode(); {
		case code == 0:
			symptom = "exited early and " + symptom
		case code == confine.LaunchDenied && !s.output.greeted.Load():
			symptom, denied = "was not run: "+confine.ErrDenied.Error(), true
		case code == confine.LaunchFailed && !s.output.greeted.Load():
			symptom = "cannot be started"
		default:
			symptom = fmt.Sprintf("crashed (%v)", s.child.State)
		}
		select {
		case <-s.output.done:
		case <-grace.Done():
		}
	case <-grace.Done():
	}
	if cause := context.Cause(s.ctx); cause != nil {
		reason, ours := errors.AsType[problem](cause)
		if !ours {
			s.close()
			return s.ctx.Err()
		}
		symptom = string(reason)
	}
	s.close()
	failure := &PluginError{Plugin: s.plugin.Name, Problem: safetext.Line(truncate(symptom)), Output: s.output.excerpt()}
	if denied {
		return diag.WithHint(failure, deniedHint)
	}
	return failure
}

// close kills the plugin, which has nothing to save, and waits until it is gone.
func (s *process) close() {
	s.closing.Do(func() {
		s.abort(nil)
		s.kill()
		<-s.child.Exited
		if s.client != nil {
			s.client.Kill()
		}
	})
}

// kill also closes the pipes, in case a child of the plugin holds them open.
func (s *process) kill() {
	s.child.Kill()
	closeAll(s.ends)
}
