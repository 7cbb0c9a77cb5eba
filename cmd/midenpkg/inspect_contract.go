package main

import (
	"bytes"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
)

func printContract(w *bytes.Buffer, c *contract.Contract) {
	if c == nil {
		return
	}
	printList(w, "Contract procedures", c.Procedures, func(p contract.Procedure) []string {
		return []string{masmpath.Last(p.Path), p.Role.Text()}
	})
	if component := c.Component; component != nil {
		printList(w, "Storage slots", component.Slots, func(s contract.Slot) []string {
			return []string{s.Name, s.Type + onlyIf(s.Default != "", " = "+s.Default), s.Description}
		})
	}
	if storage := c.NoteStorage; storage != nil {
		printList(w, "Note storage", storage.Fields, func(f contract.Field) []string { return []string{f.Name, f.Type} })
		printList(w, "Types in note storage", storage.Types, func(definition string) []string { return []string{definition} })
	}
}
