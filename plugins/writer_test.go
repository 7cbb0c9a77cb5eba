package plugins_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
)

type scripted func(*plugins.Writer) error

func (scripted) Info() plugins.Info { return plugins.Info{Name: "scripted"} }

func (s scripted) Read(_ context.Context, _ *plugins.Archive, out *plugins.Writer) error {
	return s(out)
}

func TestWhatAFormatReturnsBecomesAFault(t *testing.T) {
	three := plugins.Entry{Name: "a", Size: 3}
	add := func(entry plugins.Entry, content io.Reader) scripted {
		return func(out *plugins.Writer) error { return out.Add(entry, content) }
	}
	returns := func(err error) scripted { return func(*plugins.Writer) error { return err } }
	text := func(content string, after error) scripted {
		return func(out *plugins.Writer) error {
			return out.Add(three, io.MultiReader(strings.NewReader(content), iotest.ErrReader(after)))
		}
	}
	for words, c := range map[string]struct {
		format scripted
		kind   plugins.FaultKind
	}{
		`"a": it holds more than the stated 3 bytes`:      {text("four", io.EOF), plugins.Malformed},
		`"a": the content ends before the stated 3 bytes`: {text("tw", io.EOF), plugins.Truncated},
		"checked at the end":                              {text("abc", plugins.Faultf(plugins.Checksum, "checked at the end")), plugins.Checksum},
		"ends before":                                     {func(out *plugins.Writer) error { return out.AddStored(three, 2) }, plugins.Truncated},
		"out of range":                                    {add(plugins.Entry{Size: -1}, nil), plugins.Malformed},
		"longer than 1048576 bytes":                       {add(plugins.Entry{Name: strings.Repeat("n", 1<<20+1)}, nil), plugins.Malformed},
		"the archive is cut short":                        {returns(io.EOF), plugins.Truncated},
		`red \x1b[31m?`:                                   {returns(errors.New("red \x1b[31m\xff")), plugins.Malformed},
		"a kind from the future":                          {returns(plugins.Faultf("new", "a kind from the future")), plugins.Malformed},
	} {
		formattest.Read(t, c.format, []byte("data")).WantFault(t, c.kind, words)
	}
}
