package plugintest_test

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

// flawed reads "#" + content + "#" as one entry, with the flaw that it names.
type flawed struct {
	flaw  string
	reads *int
}

func (f flawed) Info() plugins.Info {
	if f.flaw == "is recognised" {
		return plugins.Info{Name: "flawed", Extensions: []string{".other"}}
	}
	return plugins.Info{Name: "flawed", Magic: []plugins.Magic{{Bytes: []byte("#")}}}
}

func (f flawed) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	data, _ := io.ReadAll(archive)
	content, opened := strings.CutPrefix(string(data), "#")
	content, closed := strings.CutSuffix(content, "#")
	entry := plugins.Entry{Name: "a", Size: int64(len(content))}
	*f.reads++
	switch {
	case f.flaw == "refuses a file of noise" && !opened:
		return nil
	case f.flaw == "survives an empty file" && len(data) == 0, f.flaw == "survives altered bytes" && closed && !opened:
		return out.Add(plugins.Entry{Size: 1}, nil)
	case f.flaw == "reads", !opened, !closed && f.flaw != "notices a cut":
		return plugins.Faultf(plugins.Malformed, "no")
	case f.flaw == "gives sound entries":
		entry.Name = "../a"
	case f.flaw == "reads the same twice" && *f.reads == 5, f.flaw == "lists what it reads" && archive.SkipContent:
		entry.Mode = 1
	}
	return out.Add(entry, strings.NewReader(content))
}

func TestEachCheckFindsItsFlaw(t *testing.T) {
	for _, flaw := range []string{
		"", "survives an empty file", "refuses a file of noise", "reads", "is recognised", "gives sound entries",
		"reads the same twice", "lists what it reads", "notices a cut", "survives altered bytes",
	} {
		results, err := plugintest.Run(t.Context(), host.InProcess(flawed{flaw, new(int)}),
			plugintest.Options{Samples: []plugintest.Sample{{Name: "x", Data: []byte("#" + strings.Repeat("c", 16) + "#")}}})
		var failed []string
		for _, result := range results {
			if !result.Passed {
				failed = append(failed, result.Check)
			}
		}
		if err != nil || !slices.Equal(failed, slices.DeleteFunc([]string{flaw}, func(s string) bool { return s == "" })) {
			t.Errorf("flaw %q: failed %q, %v", flaw, failed, err)
		}
	}
}
