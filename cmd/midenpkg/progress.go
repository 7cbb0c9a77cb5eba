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
		p.open(total, progressbar.OptionSetPredictTime(true))
	}
	if total != p.bar.GetMax64() {
		p.bar.ChangeMax64(total)
	}
	_ = p.bar.Set64(min(done, total-1)) // a full bar would stop redrawing
}

// counter returns a callback for work of unknown size, which shows the bytes so
// far and their rate. It is nil where nothing would be drawn.
func (p *progress) counter() func(done, _ int64) {
	if !p.visible {
		return nil
	}
	return func(done, _ int64) {
		if time.Since(p.started) < progressDelay {
			return
		}
		if p.bar == nil {
			p.open(-1, progressbar.OptionShowBytes(true), progressbar.OptionShowCount(), progressbar.OptionShowTotalBytes(false),
				progressbar.OptionUseIECUnits(true), progressbar.OptionSpinnerType(9), // in ASCII
				progressbar.OptionSetSpinnerChangeInterval(0)) // else a goroutine draws too
		}
		_ = p.bar.Set64(done)
	}
}

func (p *progress) open(total int64, options ...progressbar.Option) {
	p.bar = progressbar.NewOptions64(total, append(options,
		progressbar.OptionSetWriter(p.cmd.ErrOrStderr()),
		progressbar.OptionSetDescription(p.label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())...)
}

// clear removes the bar, before anything else is printed.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish()
		p.bar = nil
	}
}
