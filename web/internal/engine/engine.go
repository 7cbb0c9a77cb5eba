// Package engine answers the web page's questions about one file, in the
// strings that pass cheaply to JavaScript. Start with [Open].
package engine

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
)

// progressInterval keeps reports from flooding the page.
const progressInterval = 50 * time.Millisecond

// An Engine holds an opened file.
type Engine struct {
	source *blockCache
	file   describe.File
}

// Open reads source in large blocks, and never holds all of a .mpkg.
func Open(source io.ReaderAt, size int64) (*Engine, error) {
	cache := &blockCache{source: source, size: size}
	file, err := describe.Open(cache, size)
	if err != nil {
		return nil, err
	}
	return &Engine{cache, file}, nil
}

// Describe returns a [describe.Description] as JSON.
func (e *Engine) Describe() (string, error) { return marshal(e.file.Describe()) }

// WIT returns the interface as text, or "" for a format that has none.
func (e *Engine) WIT() (string, error) { return e.file.WITText() }

// Verify returns why the file fails, or "". The error is for a wrong vmVersion.
func (e *Engine) Verify(vmVersion string, progress func(done, total int64)) (fault string, err error) {
	var last time.Time
	options := describe.VerifyOptions{Progress: func(done, total int64) {
		if done == total || time.Since(last) >= progressInterval {
			last = time.Now()
			progress(done, total)
		}
	}}
	var vm *toolchain.Target
	if vmVersion != "" {
		target, err := toolchain.Resolve(vmVersion)
		if errors.Is(err, toolchain.ErrSyntax) {
			return "", err
		} else if err != nil {
			return diag.Text(err), nil
		}
		vm = &target
	}
	if err = e.file.Verify(context.Background(), options); err == nil && vm != nil {
		_, err = e.file.CheckVM(vm.VM)
	}
	if err != nil {
		fault = diag.Text(err)
	}
	return fault, nil
}

// Files returns the paths and sizes of a .mpkg's files as JSON. Other formats have none.
func (e *Engine) Files() (string, error) {
	type entry struct {
		Path string `json:"path"`
		Size int64  `json:"size"`
	}
	entries := []entry{}
	if pkg, ok := e.file.(describe.Package); ok {
		for file, err := range layout.Files(pkg.Package) {
			if err != nil {
				return "", err
			}
			entries = append(entries, entry{file.Path, file.Size})
		}
	}
	return marshal(entries)
}

// A Sink receives a file, as bytes or as a range of the package that needs no copying.
type Sink interface {
	io.Writer
	WriteRange(offset, size int64)
}

// Read gives one of [Engine.Files] to w, in large chunks.
func (e *Engine) Read(path string, w Sink) error {
	pkg, ok := e.file.(describe.Package)
	if !ok {
		return &layout.MissingError{Path: path}
	}
	file, err := layout.Find(pkg.Package, path)
	if err != nil {
		return err
	}
	if file.Stored != nil {
		if source, offset, size := file.Stored.Outer(); source == io.ReaderAt(e.source) {
			w.WriteRange(offset, size)
			return nil
		}
	}
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	chunks := bufio.NewWriterSize(w, blockSize)
	if _, err = io.Copy(chunks, content); err == nil {
		err = chunks.Flush()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func marshal(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}
