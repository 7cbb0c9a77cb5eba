package codec_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/manifest"
)

func Example() {
	notes := io.NewSectionReader(strings.NewReader("Hello"), 0, 5)
	data, err := codec.Marshal(&codec.Contents{
		Manifest:  &manifest.Manifest{Name: "demo/empty", Version: "1.0.0"},
		Component: []byte(pkgtest.Component), // the bytes of a component.wasm
		Extras:    []codec.File{{Path: "notes.txt", Data: notes}},
	})
	if err != nil {
		log.Fatal(err)
	}

	p, err := codec.Parse(data)
	if err != nil {
		log.Fatal(err)
	}
	if err := p.Verify(context.Background(), codec.VerifyOptions{}); err != nil {
		log.Fatal(err)
	}
	extra, err := p.Extra("notes.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Manifest().ID(), "holds", extra.Size, "bytes of notes")
	// Output: demo/empty@1.0.0 holds 5 bytes of notes
}
