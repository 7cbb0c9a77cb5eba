package plugins

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/hashicorp/go-plugin"

	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// Serve makes this program a plugin for format, and does not return. Started
// by hand, the program says what it is and exits with status 2.
func Serve(format Format) {
	if os.Getenv(protocol.CookieVariable) != protocol.Cookie {
		fmt.Fprintf(os.Stderr, "This is the midenpkg plugin for the format %q. It is not run by hand.\n"+
			"Check it:   midenpkg plugin test %[2]s SAMPLE...\nInstall it: midenpkg plugin install %[2]s\n",
			format.Info().Name, os.Args[0])
		os.Exit(2)
	}
	if err := serve(format); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// serve stands in for plugin.Serve, which would need to write a socket file.
func serve(format Format) error {
	files, err := inheritedFiles()
	if err != nil {
		return err
	}
	silence, _ := io.Pipe() // the host reads the real stdout and stderr
	server := &plugin.GRPCServer{
		Plugins: protocol.Plugins(&service{format: format, archive: files[protocol.ArchiveFile], frames: files[protocol.FramesFile]}),
		Server:  plugin.DefaultGRPCServer,
		DoneCh:  make(chan struct{}),
		Stdout:  silence,
		Stderr:  silence,
	}
	if err := server.Init(); err != nil {
		return err
	}
	fmt.Printf("\n%d|%d|%s|%s|%s\n", plugin.CoreProtocolVersion, protocol.Version, protocol.Network, protocol.Address, plugin.ProtocolGRPC)
	server.Serve(&hostLink{Pipes: protocol.Pipes{In: files[protocol.RequestsFile], Out: files[protocol.ResponsesFile]}})
	return nil
}

func inheritedFiles() (files []*os.File, err error) {
	for field := range strings.SplitSeq(os.Getenv(protocol.FilesVariable), ",") {
		number, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", protocol.FilesVariable, err)
		}
		files = append(files, os.NewFile(uintptr(number), "inherited file "+field))
	}
	if len(files) < protocol.FileCount {
		return nil, errors.New(protocol.FilesVariable + " lists too few files")
	}
	return files, nil
}

// A hostLink is the one connection to the host, and the listener that yields it.
type hostLink struct {
	protocol.Pipes
	accepted bool
}

func (l *hostLink) Accept() (net.Conn, error) {
	if !l.accepted {
		l.accepted = true
		return l, nil
	}
	select {} // until Read or Close ends the process
}

// Read ends the process when the host is gone, whatever the format is doing.
func (l *hostLink) Read(p []byte) (int, error) {
	n, err := l.Pipes.Read(p)
	if err != nil {
		os.Exit(0)
	}
	return n, nil
}

// Close is reached when the connection is lost or the host asks for a
// shutdown. A plugin has nothing to save, so it ends there and then.
func (l *hostLink) Close() error {
	os.Exit(0)
	return nil
}

func (l *hostLink) Addr() net.Addr { return l.LocalAddr() }
