// Command midenpkg builds, checks, publishes and unpacks packages of Miden VM code.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	exitFailed      = 1 // bad input or a failed check
	exitUsage       = 2
	exitInterrupted = 130
)

// interruptGrace is how long an interrupted command gets to end by itself.
const interruptGrace = 250 * time.Millisecond

func main() { os.Exit(run()) }

func run() int {
	// stop is not deferred: a signal between it and the exit would kill a command that has succeeded.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C kills at once
		exitOnceClean()
	})()

	cmd, err := execute(ctx, newRootCommand())
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "interrupted")
		return exitInterrupted
	case errors.Is(err, errReported):
		return exitFailed
	}
	printMessage(cmd, "error", diag.Text(err))
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailed
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitUsage
}

// exitOnceClean ends work that heeds no context, such as parsing or a blocked
// write, as soon as that leaves nothing behind.
func exitOnceClean() {
	for range time.Tick(interruptGrace) {
		if !atomicfs.Busy() {
			fmt.Fprintln(os.Stderr, "interrupted")
			os.Exit(exitInterrupted)
		}
	}
}
