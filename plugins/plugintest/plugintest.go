// Package plugintest is the conformance run behind `midenpkg plugin test`. Start with [Run].
package plugintest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// damagedCopies is how many ways each sample is cut, and how many it is altered.
const damagedCopies = 8

// A Sample is a sound archive in the plugin's format.
type Sample struct {
	Name string
	Data []byte
}

// Options adjusts [Run].
type Options struct {
	// Samples are read whole and damaged. Without any, only refusals are checked.
	Samples []Sample
}

// A Result is the outcome of one check.
type Result struct {
	Check   string `json:"check"`
	Sample  string `json:"sample,omitempty"`
	Passed  bool   `json:"ok"`
	Problem string `json:"problem,omitempty"`
}

// Run checks a plugin, which comes from [host.Load], [host.Find] or
// [host.InProcess]. Its only error is the context's.
func Run(ctx context.Context, plugin *host.Plugin, options Options) ([]Result, error) {
	r := &run{ctx: ctx, plugin: plugin}
	r.record("survives an empty file", "", r.survives(nil))
	r.record("refuses a file of noise", "", r.refuses(noise()))
	for _, magic := range plugin.Magic {
		data := slices.Concat(make([]byte, magic.Offset), magic.Bytes, noise())
		r.record(fmt.Sprintf("survives noise after the magic %q", magic.Bytes), "", r.survives(data))
	}
	for _, sample := range options.Samples {
		whole, err := r.read(sample.Data, false)
		r.record("reads", sample.Name, err)
		if err != nil {
			continue
		}
		r.record("is recognised", sample.Name, recognises(plugin.Info, sample))
		r.record("gives sound entries", sample.Name, soundEntries(whole))
		r.record("reads the same twice", sample.Name, r.agrees(sample.Data, whole, false))
		r.record("lists what it reads", sample.Name, r.agrees(sample.Data, whole, true))
		r.record("notices a cut", sample.Name, r.noticesCuts(sample.Data, whole))
		r.record("survives altered bytes", sample.Name, r.survivesChanges(sample.Data))
	}
	return r.results, ctx.Err()
}

type run struct {
	ctx     context.Context
	plugin  *host.Plugin
	results []Result
}

func (r *run) record(check, sample string, err error) {
	result := Result{Check: check, Sample: sample, Passed: err == nil}
	if err != nil {
		result.Problem = diag.Text(err)
	}
	r.results = append(r.results, result)
}

func noise() []byte {
	data := make([]byte, 8<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

// pluginFailure keeps only errors that are the plugin's doing, not the archive's.
func pluginFailure(err error) error {
	if _, failed := errors.AsType[*host.PluginError](err); failed {
		return err
	}
	return nil
}

func (r *run) survives(data []byte) error {
	_, err := r.read(data, false)
	return pluginFailure(err)
}

func (r *run) refuses(data []byte) error {
	_, err := r.read(data, false)
	if err == nil {
		return errors.New("it took random bytes for an archive")
	}
	return pluginFailure(err)
}

func recognises(info plugins.Info, sample Sample) error {
	marked := slices.ContainsFunc(info.Magic, func(m plugins.Magic) bool {
		return bytes.HasPrefix(sample.Data[min(m.Offset, len(sample.Data)):], m.Bytes)
	})
	named := slices.ContainsFunc(info.Extensions, func(extension string) bool {
		return strings.HasSuffix(strings.ToLower(sample.Name), extension)
	})
	if onlyByFlag := len(info.Magic)+len(info.Extensions) == 0; marked || named || onlyByFlag {
		return nil
	}
	return errors.New("it has none of the magics and none of the extensions that Info gives")
}

func soundEntries(items []item) error {
	if len(items) == 0 {
		return errors.New("it gave no entries")
	}
	seen := map[string]bool{}
	for _, it := range items {
		isLink := it.Type == plugins.Symlink || it.Type == plugins.HardLink
		switch {
		case it.Name == "":
			return errors.New("an entry has no name")
		case strings.HasPrefix(it.Name, "/"), strings.Contains("/"+it.Name+"/", "/../"):
			return fmt.Errorf("%.200q leads out of the target, so midenpkg would refuse the archive", it.Name)
		case isLink != (it.Link != ""):
			return fmt.Errorf("the %s %.200q has the link target %.200q", it.Type, it.Name, it.Link)
		case it.Type == plugins.HardLink && !seen[it.Link]:
			return fmt.Errorf("the hard link %.200q names no earlier entry", it.Name)
		}
		seen[it.Name] = true
	}
	return nil
}

func (r *run) agrees(data []byte, whole []item, listing bool) error {
	again, err := r.read(data, listing)
	if err != nil {
		return err
	}
	if len(again) != len(whole) {
		return fmt.Errorf("it gave %d entries, and before that %d", len(again), len(whole))
	}
	for i := range whole {
		if again[i].Entry != whole[i].Entry || !listing && again[i].digest != whole[i].digest {
			return fmt.Errorf("entry %d, %.200q, differs from the first reading", i+1, whole[i].Name)
		}
	}
	return nil
}

// noticesCuts allows for formats like tar, where a cut between entries leaves a sound archive.
func (r *run) noticesCuts(data []byte, whole []item) error {
	for i := 1; i <= damagedCopies; i++ {
		length := max(len(data)*i/damagedCopies-1, 0)
		items, err := r.read(data[:length], false)
		if err == nil && !slices.Equal(items, whole[:min(len(items), len(whole))]) {
			return fmt.Errorf("cut to %d bytes, the sample gave other content and no error", length)
		}
		if err := pluginFailure(err); err != nil {
			return fmt.Errorf("cut to %d bytes: %w", length, err)
		}
	}
	return nil
}

// survivesChanges aims at the start and the end, where formats keep their structure.
func (r *run) survivesChanges(data []byte) error {
	data = slices.Clone(data)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range min(2*damagedCopies, len(data)) {
		at := random.IntN(min(len(data), 16<<(i/2)))
		if i%2 == 1 {
			at = len(data) - 1 - at
		}
		data[at] ^= 0xff
		if err := r.survives(data); err != nil {
			return fmt.Errorf("with byte %d inverted: %w", at, err)
		}
		data[at] ^= 0xff
	}
	return nil
}
