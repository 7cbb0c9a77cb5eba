package plugins

import (
	"context"
	"io"

	"github.com/midenpkg/midenpkg/plugins/internal/frame"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

func init() {
	protocol.NewService = func(format any, archive io.ReaderAt, frames io.Writer) protocol.FormatServer {
		return &service{format: format.(Format), archive: archive, frames: frames}
	}
}

// service answers the host's calls with a Format.
type service struct {
	protocol.UnimplementedFormatServer
	format  Format
	archive io.ReaderAt
	frames  io.Writer
}

func (s *service) Describe(context.Context, *protocol.DescribeRequest) (*protocol.DescribeResponse, error) {
	info := s.format.Info()
	response := &protocol.DescribeResponse{
		Name: info.Name, Version: info.Version, Description: info.Description, Extensions: info.Extensions,
	}
	for _, magic := range info.Magic {
		response.Magic = append(response.Magic, &protocol.Magic{Offset: uint32(magic.Offset), Bytes: magic.Bytes})
	}
	return response, nil
}

func (s *service) Read(ctx context.Context, request *protocol.ReadRequest) (*protocol.ReadResponse, error) {
	size := int64(request.ArchiveSize)
	out := &Writer{frames: frame.NewEncoder(s.frames), archiveSize: size, skipContent: request.SkipContent}
	fault := s.format.Read(ctx, &Archive{io.NewSectionReader(s.archive, 0, size), request.SkipContent}, out)
	if err := out.frames.End(); err != nil {
		return nil, err
	}
	return &protocol.ReadResponse{Fault: encodeFault(fault), Warnings: out.warnings}, nil
}
