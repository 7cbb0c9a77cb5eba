// Command build makes the web page, a folder of static files, and can serve it.
// It needs only Go. In a clone:
//
//	go run ./web/build [-o dist/web] [-serve 127.0.0.1:8080]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

const (
	module   = "github.com/midenpkg/midenpkg"
	wasmName = "midenpkg.wasm"
)

func main() {
	out := flag.String("o", filepath.Join("dist", "web"), "write the page to this `folder`")
	address := flag.String("serve", "", "then serve it at this `address`, such as 127.0.0.1:8080")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	err := build(context.Background(), *out)
	if err == nil {
		fmt.Println("built", *out)
		if *address != "" {
			err = serve(*address, *out)
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func build(ctx context.Context, out string) error {
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	root, err := goCommand(ctx, "list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return err
	}
	stage, err := atomicfs.StageDirAll(filepath.Dir(out))
	if err != nil {
		return err
	}
	defer stage.Discard()
	if err := os.CopyFS(stage.Path(), os.DirFS(filepath.Join(root, "web", "static"))); err != nil {
		return err
	}
	if err := buildSample(ctx, root, stage.Path()); err != nil {
		return err
	}
	if err := copyRuntime(ctx, stage.Path()); err != nil {
		return err
	}
	if _, err := goCommand(ctx, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", filepath.Join(stage.Path(), wasmName), module+"/web/wasm"); err != nil {
		return err
	}
	if err := checkReplaceable(out, stage.Path()); err != nil {
		return err
	}
	return stage.Commit(out)
}

// buildSample packs an example for the empty page to offer.
func buildSample(ctx context.Context, root, folder string) error {
	cache, err := os.MkdirTemp("", "midenpkg-web")
	if err != nil {
		return err
	}
	defer os.RemoveAll(cache)
	_, err = builder.Build(ctx, filepath.Join(root, "examples", "calculator"), builder.Options{
		Output: filepath.Join(folder, "sample.mpkg"), Dependencies: deps.Options{Locked: true, Cache: vendorcache.New(cache)},
	})
	return err
}

// copyRuntime takes wasm_exec.js from the toolchain, whose compiler it must match.
func copyRuntime(ctx context.Context, folder string) error {
	goroot, err := goCommand(ctx, "env", "GOROOT")
	if err != nil {
		return err
	}
	script, err := os.ReadFile(filepath.Join(goroot, "lib", "wasm", "wasm_exec.js"))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, "wasm_exec.js"), script, 0o666)
}

// checkReplaceable refuses a folder that holds anything but an earlier build, which Commit would remove.
func checkReplaceable(out, fresh string) error {
	entries, err := os.ReadDir(out)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	_, unbuilt := os.Stat(filepath.Join(out, wasmName))
	for _, entry := range entries {
		if _, foreign := os.Stat(filepath.Join(fresh, entry.Name())); unbuilt != nil || foreign != nil {
			return fmt.Errorf("%s holds %s, which no earlier build made; give -o a folder of its own", out, entry.Name())
		}
	}
	return err
}

func goCommand(ctx context.Context, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

func serve(address, folder string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	fmt.Printf("serving http://%s/\n", listener.Addr())
	server := http.Server{Handler: http.FileServer(http.Dir(folder)), ReadHeaderTimeout: 10 * time.Second}
	return server.Serve(listener)
}
