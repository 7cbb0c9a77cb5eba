package plugins

import (
	"context"
	"io"

	"github.com/midenpkg/midenpkg/plugins/internal/frame"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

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
	archive := &Archive{
		SectionReader: io.NewSectionReader(s.archive, 0, int64(request.ArchiveSize)),
		SkipContent:   request.SkipContent,
		Lenient:       request.Lenient,
	}
	warnings, fault, err := WriteFrames(ctx, s.format, archive, s.frames)
	response := &protocol.ReadResponse{Warnings: warnings}
	if fault != nil {
		response.Fault = &protocol.Fault{Kind: string(fault.Kind), Entry: []byte(fault.Entry), Message: fault.Message}
	}
	return response, err
}

// WriteFrames has format read an archive, and writes the protocol's frames to
// w. The error is from w; what is wrong with the archive is the fault.
// A plugin calls [Serve] instead: this is how a host runs a format in its own process.
func WriteFrames(ctx context.Context, format Format, archive *Archive, w io.Writer) (warnings []string, fault *Fault, err error) {
	out := &Writer{frames: frame.NewEncoder(w), archiveSize: archive.Size(), skipContent: archive.SkipContent}
	fault = asFault(format.Read(ctx, archive, out))
	return out.warnings, fault, out.frames.End()
}
