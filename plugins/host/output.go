package host

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-plugin"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

const (
	// maxOutputBytes is how much a plugin may print before it counts as a flood.
	maxOutputBytes = 4 << 20
	// An error shows this much of it: enough for a panic's message and place.
	excerptBytes = 2048
	excerptLines = 12
)

// output takes a plugin's stdout and stderr, which never reach the terminal.
type output struct {
	handshake chan string // go-plugin's line; closed if none comes
	greeted   atomic.Bool
	done      chan struct{}
	abort     func(error)

	mu    sync.Mutex
	start []byte
	total int
}

func collectOutput(stdout, stderr io.Reader, abort func(error)) *output {
	o := &output{handshake: make(chan string, 1), done: make(chan struct{}), abort: abort}
	var readers sync.WaitGroup
	readers.Go(func() { _, _ = io.Copy(o, stderr) })
	readers.Go(func() {
		lines := bufio.NewReader(stdout)
		o.findHandshake(lines)
		_, _ = io.Copy(o, lines)
	})
	go func() {
		readers.Wait()
		close(o.done)
	}()
	return o
}

func (o *output) findHandshake(lines *bufio.Reader) {
	defer close(o.handshake)
	prefix := fmt.Append(nil, plugin.CoreProtocolVersion, "|")
	for {
		line, isPart, err := lines.ReadLine()
		if err != nil {
			return
		}
		if !isPart && bytes.HasPrefix(line, prefix) {
			o.greeted.Store(true)
			o.handshake <- string(line) + "\n"
			return
		}
		if _, err := fmt.Fprintf(o, "%s\n", line); err != nil {
			return
		}
	}
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.start = append(o.start, p[:min(len(p), excerptBytes-len(o.start))]...)
	if o.total += len(p); o.total > maxOutputBytes {
		flood := problem(fmt.Sprintf("floods its output: it printed more than %d MiB", maxOutputBytes>>20))
		o.abort(flood)
		return 0, flood
	}
	return len(p), nil
}

// excerpt is indented, so that no line of it can pass for midenpkg's own.
func (o *output) excerpt() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	var lines []string
	for line := range strings.Lines(string(o.start)) {
		if line = strings.TrimSpace(line); line != "" && len(lines) < excerptLines {
			lines = append(lines, "  | "+safetext.Line(line))
		}
	}
	return strings.Join(lines, "\n")
}
