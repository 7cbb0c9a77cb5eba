package host

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-plugin"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

const (
	// maxOutputBytes is how much a plugin may print before it counts as a flood.
	maxOutputBytes = 4 << 20
	// An error shows the start and the end of it: Go puts the cause of a crash
	// first, and most other languages put it last.
	headBytes, headLines = 1024, 8
	tailBytes, tailLines = 2048, 12
	excerptIndent        = "  | "
)

// output takes a plugin's stdout and stderr, which never reach the terminal.
type output struct {
	handshake chan string // go-plugin's line; closed if none comes
	greeted   atomic.Bool
	done      chan struct{}
	abort     func(error)

	mu    sync.Mutex
	head  []byte
	tail  []byte // the last of what came after head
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
	forHead := min(len(p), headBytes-len(o.head))
	o.head = append(o.head, p[:forHead]...)
	o.tail = append(o.tail, p[forHead:]...)
	o.tail = slices.Delete(o.tail, 0, max(len(o.tail)-tailBytes, 0))
	o.total += len(p)
	if o.total > maxOutputBytes {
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
	head, tail := excerptLines(o.head), excerptLines(o.tail)
	if isWhole := o.total == len(o.head)+len(o.tail); isWhole {
		head = excerptLines(slices.Concat(o.head, o.tail))
		if len(head) <= headLines+tailLines {
			return strings.Join(head, "\n")
		}
		tail = head
	}
	head, tail = head[:min(len(head), headLines)], tail[max(len(tail)-tailLines, 0):]
	return strings.Join(slices.Concat(head, []string{"  [the middle is left out]"}, tail), "\n")
}

func excerptLines(text []byte) (lines []string) {
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, excerptIndent+safetext.Line(line))
		}
	}
	return lines
}
