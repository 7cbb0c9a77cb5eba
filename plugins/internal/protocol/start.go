package protocol

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// The environment of a plugin.
const (
	// CookieVariable holds Cookie. It tells a start by midenpkg from one by hand.
	CookieVariable = "MIDENPKG_PLUGIN"
	Cookie         = "archive-format"
	// FilesVariable lists the inherited files' descriptors, or handles on Windows.
	FilesVariable = "MIDENPKG_PLUGIN_FILES"
)

// The inherited files, in the order of FilesVariable.
const (
	ArchiveFile = iota
	RequestsFile
	ResponsesFile
	FramesFile
	FileCount
)

// The address in the handshake. gRPC runs over two inherited pipes, so a
// plugin needs no socket and no folder to make one in.
const (
	Network = "pipe"
	Address = "inherited"
)

// PluginName is the one entry in the go-plugin set.
const PluginName = "format"

// Plugins returns the go-plugin set. The host has no server to pass.
func Plugins(server FormatServer) plugin.PluginSet {
	return plugin.PluginSet{PluginName: &formatPlugin{server: server}}
}

type formatPlugin struct {
	plugin.NetRPCUnsupportedPlugin
	server FormatServer
}

func (p *formatPlugin) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	RegisterFormatServer(server, p.server)
	return nil
}

func (*formatPlugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewFormatClient(conn), nil
}

// Pipes is a connection made of two pipes. It has no deadlines, which Windows
// pipes lack: the host ends a wait by killing the plugin.
type Pipes struct{ In, Out *os.File }

func (p Pipes) Read(b []byte) (int, error)  { return p.In.Read(b) }
func (p Pipes) Write(b []byte) (int, error) { return p.Out.Write(b) }

// Close closes both pipes.
func (p Pipes) Close() error { return errors.Join(p.Out.Close(), p.In.Close()) }

// LocalAddr returns the address of the handshake.
func (Pipes) LocalAddr() net.Addr { return &net.UnixAddr{Net: Network, Name: Address} }

// RemoteAddr is the same as LocalAddr.
func (p Pipes) RemoteAddr() net.Addr { return p.LocalAddr() }

// SetDeadline does nothing.
func (Pipes) SetDeadline(time.Time) error { return nil }

// SetReadDeadline does nothing.
func (Pipes) SetReadDeadline(time.Time) error { return nil }

// SetWriteDeadline does nothing.
func (Pipes) SetWriteDeadline(time.Time) error { return nil }
