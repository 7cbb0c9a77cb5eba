package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

const releasedModule = `m/internal/diag
package diag
type Fault struct{ Line int; Notes []Note }
type Note struct{ Reason string }
func (*Fault) Summary() string { return "" }
type Source struct{ Text string }

m/api
package api
import "m/internal/diag"
type Fault = diag.Fault
type Options struct{ Force bool; source diag.Source }
type Reader interface{ Read() }
func Build(dir string) *Fault { return nil }`

type checked []*types.Package

func (c checked) Import(path string) (*types.Package, error) { return find(c, path), nil }

// typeCheck reads packages that a blank line parts, each with its path on its first line.
func typeCheck(t *testing.T, module string) (all checked) {
	for text := range strings.SplitSeq(module, "\n\n") {
		path, source, _ := strings.Cut(text, "\n")
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, path, source, 0)
		testenv.Check(t, err)
		pkg, err := (&types.Config{Importer: all}).Check(path, files, []*ast.File{file}, nil)
		testenv.Check(t, err)
		all = append(all, pkg)
	}
	return all
}

func TestOnlyABreakIsReported(t *testing.T) {
	record := testenv.Must(encode(typeCheck(t, releasedModule)))
	for _, c := range []struct{ from, to, want string }{
		{"Force bool;", "Force, Quiet bool;", ""},
		{"m/internal/diag", "m/internal/base/diag", ""},
		{"Text string", "Size int", ""},
		{"func Build", "func Make", "m/api: Build: removed"},
		{"dir string", "dir []string", "m/api: Build: changed from func(string) *Fault to func([]string) *Fault"},
		{"Force bool;", "", "m/api: Options.Force: removed"},
		{"Read()", "Read(); Close()", "m/api: Reader.Close: added"},
		{"m/api", "m/other", "m/api: removed"},
		{"Line int", "Row int", "m/internal/diag: Fault.Line: removed"},
		{"Reason string", "Why string", "m/internal/diag: Note.Reason: removed"},
		{"Summary", "Title", "m/internal/diag: (*Fault).Summary: removed"},
	} {
		d, err := compare(record, typeCheck(t, strings.ReplaceAll(releasedModule, c.from, c.to)))
		if got := strings.Join(d.broken, "\n"); err != nil || got != c.want {
			t.Errorf("%q to %q: got %q, %v; want %q", c.from, c.to, got, err, c.want)
		}
	}
}

func TestAdditionsAreListed(t *testing.T) {
	record := testenv.Must(encode(typeCheck(t, releasedModule)))
	for _, c := range []struct{ from, to, want string }{
		{"Text string", "Text, Name string", ""},
		{"Force bool;", "Force, Quiet bool;", "m/api: Options.Quiet: added"},
		{"Reason string", "Reason, Link string", "m/internal/diag: Note.Link: added"},
		{"source diag", "Source diag", "m/api: Options.Source: added\nm/internal/diag: Source: exposed by m/api"},
		{"m/api", "m/other\npackage other\n\nm/api", "m/other: added"},
	} {
		d, err := compare(record, typeCheck(t, strings.ReplaceAll(releasedModule, c.from, c.to)))
		if got := strings.Join(d.added, "\n"); err != nil || got != c.want {
			t.Errorf("%q to %q: got %q, %v; want %q", c.from, c.to, got, err, c.want)
		}
	}
}
