package main

import (
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

// progressDelay keeps quick work from flashing a bar.
const progressDelay = 300 * time.Millisecond

// A progress draws a bar of bytes on standard error, if that is a terminal and the work lasts.
type progress struct {
	cmd     *cobra.Command
	label   string
	visible bool
	started time.Time
	bar     *progressbar.ProgressBar
}

func newProgress(cmd *cobra.Command, label string) *progress {
	return &progress{cmd: cmd, label: label, visible: isTerminal(cmd.ErrOrStderr()), started: time.Now()}
}

// update is the callback to hand to the work. Calls must not overlap.
func (p *progress) update(done, total int64) {
	if !p.visible || total <= 0 || time.Since(p.started) < progressDelay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.cmd.ErrOrStderr()),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetPredictTime(true),
			progressbar.OptionClearOnFinish())
	}
	if total != p.bar.GetMax64() {
		p.bar.ChangeMax64(total)
	}
	_ = p.bar.Set64(min(done, total-1)) // a full bar would stop redrawing
}

// clear removes the bar, before anything else is printed.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
		p.bar = nil
	}
}
