package host

import (
	"context"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// A localSession runs a format on a goroutine, through the same frames as a process.
type localSession struct {
	*io.PipeReader
	cancel   context.CancelFunc
	done     chan struct{}
	response *protocol.ReadResponse
	err      error
}

func startInProcess(ctx context.Context, format plugins.Format, archive io.ReaderAt, request *protocol.ReadRequest) *localSession {
	ctx, cancel := context.WithCancel(ctx)
	frames, sink := io.Pipe()
	s := &localSession{PipeReader: frames, cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(s.done)
		defer sink.Close()
		s.response, s.err = protocol.NewService(format, archive, sink).Read(ctx, request)
	}()
	return s
}

func (s *localSession) advance(int64) {}

func (s *localSession) verdict() (*protocol.ReadResponse, error) {
	<-s.done
	return s.response, s.err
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
