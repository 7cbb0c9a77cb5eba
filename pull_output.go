package midenpkg

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/signing"
)

// An outputFolder takes files that get their names together. Always defer discard.
type outputFolder struct {
	dir   string
	force bool

	batch atomicfs.Batch
	names []string
	prune func()
}

func (o *outputFolder) addBytes(name string, kind *filekind.Kind, data []byte) (path string, err error) {
	return o.add(name, kind, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

// add leaves a file alone that has this content already.
func (o *outputFolder) add(name string, kind *filekind.Kind, content *io.SectionReader) (path string, err error) {
	path = filepath.Join(o.dir, name)
	if slices.ContainsFunc(o.names, func(other string) bool { return strings.EqualFold(other, name) }) {
		return "", fmt.Errorf("two packages would both be written as %s", path)
	}
	o.names = append(o.names, name)
	atomicfs.Sweep(o.dir)
	if hasContent(path, content) {
		return path, nil
	}
	if err := kind.CheckOutput(path); err != nil {
		return "", err
	}
	if _, err := os.Lstat(path); err == nil && !o.force {
		hint := "--force replaces it"
		if kind == filekind.Mpkg { // its file name holds the version
			hint = "a published version never changes, so this file is your own build, or came from another registry, or one of the two was tampered with; " +
				"pull into another folder with -o, and compare them with `midenpkg diff`"
		}
		return "", diag.WithHint(fmt.Errorf("%s: %w, with other bytes", path, fs.ErrExist), "%s", hint)
	}
	return path, o.write(path, content)
}

// addSignature keeps whatever `sign` would keep, and then returns "".
func (o *outputFolder) addSignature(name string, s *signing.Signature) (path string, err error) {
	path = filepath.Join(o.dir, name)
	if s.CheckSave(path) != nil {
		return "", nil //nolint:nilerr // the package is what was asked for
	}
	return path, o.write(path, bytes.NewReader(s.Bytes()))
}

func (o *outputFolder) write(path string, content io.Reader) (err error) {
	if o.prune == nil {
		if o.prune, err = atomicfs.MakeFolder(o.dir); err != nil {
			return err
		}
	}
	file, err := o.batch.Create(path, 0o666)
	if err == nil {
		_, err = io.Copy(file, content)
	}
	return err
}

func (o *outputFolder) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return o.batch.Commit()
}

func (o *outputFolder) discard() {
	o.batch.Discard()
	if o.prune != nil {
		o.prune()
	}
}

func hasContent(path string, content *io.SectionReader) bool {
	file, size, err := regfile.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	sum := func(r io.ReaderAt) []byte {
		hash := sha256.New()
		_, _ = io.Copy(hash, io.NewSectionReader(r, 0, size)) // a failure gives another sum
		return hash.Sum(nil)
	}
	return size == content.Size() && bytes.Equal(sum(file), sum(content))
}
