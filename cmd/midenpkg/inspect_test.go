package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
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
	printDescription(&out, d)
	printChanges(&out, &compare.Report{Old: d, New: d, Changes: []compare.Change{change}})
	(&verdict{Verification: midenpkg.Verification{Header: d.Header, Signature: &midenpkg.Signer{Comment: hostile}}}).print(&out)
	out.WriteString((&compare.StepError{Changes: []compare.Change{change}}).Error())
	if text := out.String(); strings.Contains(text, "\nforged") || strings.ContainsAny(text, "\x1b\u202e") || !strings.Contains(text, `x\nforged\x1b`) {
		t.Errorf("printed %q", text)
	}
}

func TestStorageSlotsAreListed(t *testing.T) {
	var out bytes.Buffer
	printContract(&out, &contract.Contract{Component: &contract.Component{Slots: []contract.Slot{
		{Name: "bank::balances", Type: "map<word, felt>", Description: "By account\nforged"},
		{Name: "bank::limit", Type: "[most: u32, void, void, void]", Default: "[5, _, _, _]"},
	}}})
	const want = "\nStorage slots (2)\n" +
		"  bank::balances  map<word, felt>                               By account\\nforged\n" +
		"  bank::limit     [most: u32, void, void, void] = [5, _, _, _]\n"
	if out.String() != want {
		t.Errorf("printed %q", &out)
	}
}
