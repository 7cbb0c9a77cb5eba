package host

import (
	"context"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
)

// A localSession runs a format on a goroutine, through the same frames as a process.
type localSession struct {
	*io.PipeReader
	cancel context.CancelFunc
	done   chan struct{}
	answer answer
	err    error
}

func startInProcess(ctx context.Context, format plugins.Format, archive *plugins.Archive) *localSession {
	ctx, cancel := context.WithCancel(ctx)
	frames, sink := io.Pipe()
	s := &localSession{PipeReader: frames, cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(s.done)
		defer sink.Close()
		s.answer.warnings, s.answer.fault, s.err = plugins.WriteFrames(ctx, format, archive, sink)
	}()
	return s
}

func (s *localSession) advance(int64) {}

func (s *localSession) awaitAnswer() (answer, error) {
	<-s.done
	return s.answer, s.err
}

func (s *localSession) explain() error {
	s.close()
	return s.err
}

func (s *localSession) close() {
	s.cancel()
	s.Close()
	<-s.done
}
