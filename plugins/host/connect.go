package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// connect has go-plugin check the handshake and set up gRPC.
func (s *process) connect() (err error) {
	// go-plugin insists on making a folder for sockets, even though none is used.
	cache, _ := os.UserCacheDir()
	for _, dir := range []string{os.TempDir(), "/tmp", "/dev/shm", cache, "."} {
		var scratch *atomicfs.Dir // swept later, if a kill comes before the folder is removed
		if scratch, err = atomicfs.StageDir(dir); err != nil {
			continue
		}
		config := s.clientConfig()
		config.UnixSocketConfig = &plugin.UnixSocketConfig{TempDir: scratch.Path()}
		madeFolder := false
		config.RunnerFunc = func(_ hclog.Logger, _ *exec.Cmd, _ string) (runner.Runner, error) {
			madeFolder = true
			return startedRunner{s}, nil
		}
		s.client = plugin.NewClient(config)
		_, err = s.client.Start()
		scratch.Discard()
		if madeFolder {
			break
		}
	}
	if err != nil {
		return err
	}
	client, err := s.client.Client()
	if err != nil {
		return err
	}
	format, err := client.Dispense(protocol.PluginName)
	s.format, _ = format.(protocol.FormatClient)
	return err
}

func (s *process) clientConfig() *plugin.ClientConfig {
	var dialled atomic.Bool
	return &plugin.ClientConfig{
		HandshakeConfig:  plugin.HandshakeConfig{MagicCookieKey: protocol.CookieVariable, MagicCookieValue: protocol.Cookie},
		VersionedPlugins: map[int]plugin.PluginSet{protocol.Version: protocol.Plugins(nil)},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		SkipHostEnv:      true,
		StartTimeout:     math.MaxInt64, // watch keeps the time
		Logger:           hclog.NewNullLogger(),
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithContextDialer(func(context.Context, string) (net.Conn, error) {
				if dialled.Swap(true) {
					return nil, net.ErrClosed
				}
				return s.control, nil
			}),
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(protocol.MaxMessageBytes)),
			grpc.WithMaxHeaderListSize(protocol.MaxMessageBytes),
			// go-plugin's broker and stdio streams would take messages without end.
			grpc.WithStreamInterceptor(func(context.Context, *grpc.StreamDesc, *grpc.ClientConn, string, grpc.Streamer, ...grpc.CallOption) (grpc.ClientStream, error) {
				return nil, status.Error(codes.Unimplemented, "the protocol has no streams")
			}),
		},
	}
}

// startedRunner shows go-plugin a process that is running already, and of its output only the handshake.
type startedRunner struct{ *process }

func (startedRunner) Start(context.Context) error     { return nil }
func (startedRunner) Diagnose(context.Context) string { return "" }
func (a startedRunner) Name() string                  { return a.plugin.Name }
func (a startedRunner) ID() string                    { return strconv.Itoa(a.child.PID()) }
func (startedRunner) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }

func (a startedRunner) Stdout() io.ReadCloser {
	return io.NopCloser(strings.NewReader(<-a.output.handshake))
}

func (a startedRunner) Wait(context.Context) error {
	<-a.child.Exited
	return nil
}

// Kill leaves it to close, so that fail can first see how the plugin ends by itself.
func (startedRunner) Kill(context.Context) error { return nil }

// PluginToHost refuses real addresses: the host connects to nothing that a plugin names.
func (startedRunner) PluginToHost(network, address string) (string, string, error) {
	if network != protocol.Network {
		return "", "", fmt.Errorf("it offers the address %.100q instead of the inherited pipes", address)
	}
	return "unix", protocol.Address, nil
}

func (startedRunner) HostToPlugin(string, string) (string, string, error) {
	return "", "", errors.ErrUnsupported
}
