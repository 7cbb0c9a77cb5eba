package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	tableHead = "| Work | Time | Peak memory | Beside | Its time | Ratio | Goal |\n|---|--:|--:|---|--:|--:|--:|\n"

	// Short commands are repeated until they have run this long in all.
	minSampleTime = time.Second
	maxRounds     = 200
)

// A bench runs commands in one folder. After the first error it does nothing.
type bench struct {
	ctx           context.Context
	checkout, dir string
	rounds        int
	inMemory      bool // the goals hold only there
	err           error
}

func (b *bench) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) write(name string, data []byte) {
	b.fail(os.MkdirAll(filepath.Dir(b.path(name)), 0o777))
	b.fail(os.WriteFile(b.path(name), data, 0o666))
}

func (b *bench) shell(format string, args ...any) { b.exec("sh", "-ec", fmt.Sprintf(format, args...)) }

func (b *bench) exec(args ...string) time.Duration {
	if b.err != nil {
		return 0
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Stderr = b.dir, &stderr
	cmd.Env = append(os.Environ(), "MIDENPKG_HOME="+b.path("home"))
	start := time.Now()
	err := cmd.Run()
	if err != nil {
		b.fail(fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, &stderr))
	}
	return time.Since(start)
}

// A command is measured in the bench's folder, where "out" is an empty folder each time.
type command struct {
	label  string
	line   string  // split at spaces, so that no shell is timed
	passes int     // how many runs count as one; 0 means 1
	goal   float64 // for a peer, the highest ratio that will do; 0 for none
}

func (b *bench) once(prefix []string, c command) (total time.Duration) {
	for range max(c.passes, 1) {
		b.fail(os.RemoveAll(b.path("out")))
		b.fail(os.Mkdir(b.path("out"), 0o777))
		total += b.exec(append(prefix, strings.Fields(c.line)...)...)
	}
	return total
}

// peak is the largest resident size of any process of c, in MiB. GNU time
// starts c, since a child of this process would be charged for our memory.
func (b *bench) peak(c command) float64 {
	b.once([]string{"time", "-f", "%M", "-o", "peak"}, c)
	text, _ := os.ReadFile(b.path("peak"))
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	b.fail(err)
	return kibibytes / 1024
}

// medians runs the commands in turn, round after round, so that noise falls on all alike.
func (b *bench) medians(commands []command) []time.Duration {
	samples := make([][]time.Duration, len(commands))
	start := time.Now()
	for round := 0; round < max(b.rounds, 1) || round < maxRounds && time.Since(start) < minSampleTime; round++ {
		for i, c := range commands {
			samples[i] = append(samples[i], b.once(nil, c))
		}
	}
	medians := make([]time.Duration, len(commands))
	for i, times := range samples {
		slices.Sort(times)
		medians[i] = times[len(times)/2]
	}
	return medians
}

// compare prints a row for ours beside each peer.
func (b *bench) compare(ours command, peers ...command) {
	b.exec("sync", "-f", ".") // so that writing the inputs back is not timed
	peak := b.peak(ours)      // also warms the caches
	times := b.medians(append([]command{ours}, peers...))
	work := fmt.Sprintf("%s | %s | %.0f MiB", ours.label, milliseconds(times[0]), peak)
	for i, peer := range peers {
		if b.err != nil {
			return
		}
		ratio, goal := float64(times[0])/float64(times[i+1]), ""
		if peer.goal > 0 && b.inMemory {
			if goal = fmt.Sprintf("%g×", peer.goal); ratio > peer.goal {
				goal += ", missed"
			}
		}
		fmt.Printf("| %s | %s | %s | %.2f× | %s |\n", work, peer.label, milliseconds(times[i+1]), ratio, goal)
		work = " | | "
	}
}

// grow compares one piece of work at ten times its size with itself at the usual size.
func (b *bench) grow(large, usual command) {
	usual.label = fmt.Sprintf("%s, %.0f MiB", usual.label, b.peak(usual))
	b.compare(large, usual)
}

func milliseconds(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%d ms", d.Milliseconds())
}
