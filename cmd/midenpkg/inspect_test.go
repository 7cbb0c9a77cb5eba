package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

func TestTextFromAPackageCannotForgeALine(t *testing.T) {
	const hostile = "x\nforged\x1b[2J\u202e"
	d := &describe.Description{
		Size: 1, Header: describe.Header{Name: hostile, Version: hostile}, Summary: hostile,
		Sections:     []describe.Section{{Name: hostile}},
		Exports:      []describe.Export{{Path: hostile, Signature: hostile}},
		Roots:        []describe.Root{{Names: []string{hostile}}},
		Dependencies: []describe.Dependency{{Name: hostile, Requirement: hostile}},
	}
	change := compare.Change{Area: compare.Interface, Action: compare.Changed, Name: hostile, Old: hostile, New: hostile + "!"}
	var out bytes.Buffer
	printDescription(&out, d, nil)
	printChanges(&out, &compare.Report{Old: d, New: d, Changes: []compare.Change{change}})
	(&verdict{Verification: midenpkg.Verification{Header: d.Header, Signature: &midenpkg.Signer{Comment: hostile}}}).print(&out)
	out.WriteString((&compare.StepError{Changes: []compare.Change{change}}).Error())
	if text := out.String(); strings.Contains(text, "\nforged") || strings.ContainsAny(text, "\x1b\u202e") || !strings.Contains(text, `x\nforged\x1b`) {
		t.Errorf("printed %q", text)
	}
}
