package main

import (
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
)

func TestWorkOfUnknownSizeShowsItsBytesOnATerminal(t *testing.T) {
	var screen strings.Builder
	cmd := new(cobra.Command)
	cmd.SetErr(&screen)
	bar := newProgress(cmd, "extracting")
	if bar.counter() != nil {
		t.Error("there is a callback without a terminal")
	}
	bar.visible, bar.started = true, time.Now().Add(-progressDelay)
	bar.counter()(3<<20, 0)
	bar.clear()
	if got := screen.String(); !strings.Contains(got, "extracting (3.0 MiB") || !strings.HasSuffix(got, "  \r") {
		t.Errorf("got %q, want the bytes so far, and then a blank line", got)
	}
}
