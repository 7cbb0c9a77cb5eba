// Package secrets finds what must not leave its author's machine in a package:
// private keys by their content, and .git and .env by their names. A build
// searches with a [Scanner] as it reads, and [InPackage] searches a finished package.
package secrets

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/rodata"
)

const (
	// headBytes is how much of a rodata segment is searched. It holds any key
	// file, and to search gigabytes of data would cost as much as packing them.
	headBytes = 64 << 10

	chunkBytes     = 256 << 10
	listedFindings = 5
)

// ErrFound says that a package holds a secret.
var ErrFound = errors.New("the package would give away a secret")

// A Finding is one file or folder that looks secret.
type Finding struct {
	Path string // in the package folder
	What string // such as "holds a private key"
}

func (f Finding) String() string { return f.Path + " " + f.What }

// Refusal is the error for findings, or nil if there are none.
func Refusal(findings []Finding) error {
	if len(findings) == 0 {
		return nil
	}
	return diag.WithHint(fmt.Errorf("%w: %s", ErrFound, diag.Abridge(findings, listedFindings, "; ")),
		"move it out of the package folder, or list it in `exclude` under [extras]; if it is meant to be public, add --allow-secrets")
}

// ByName returns the .git and .env entries among paths, each once.
func ByName(paths []string) (findings []Finding) {
	seen := map[string]bool{}
	for _, path := range paths {
		end := -1
		for name := range strings.SplitSeq(path, "/") {
			end += len(name) + 1
			if what := describeName(name); what != "" {
				if !seen[path[:end]] {
					seen[path[:end]] = true
					findings = append(findings, Finding{path[:end], what})
				}
				break
			}
		}
	}
	return findings
}

// Behind is [ByName] for the place in dir to which path leads, with links followed.
// A file that is packed under another name shows no sign of where it came from.
func Behind(dir, path string) []Finding {
	inside, _ := regfile.Within(dir, filepath.Join(dir, filepath.FromSlash(path)))
	return ByName([]string{filepath.ToSlash(inside)})
}

func describeName(name string) string {
	if !strings.HasPrefix(name, ".") {
		return ""
	}
	name = strings.ToLower(name)
	variant, isVariant := strings.CutPrefix(name, ".env.")
	switch {
	case name == ".git":
		return "is a Git repository, with its history and settings"
	case name == ".env", isVariant && !slices.Contains([]string{"example", "sample", "template", "dist"}, variant):
		return "is where passwords and tokens are usually kept"
	}
	return ""
}

// A Scanner collects the private keys in several files. It is safe for concurrent use.
type Scanner struct {
	mu    sync.Mutex
	found map[string]string // what, by path
}

// Findings returns what has been found so far, by path.
func (s *Scanner) Findings() (findings []Finding) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for path, noun := range s.found {
		findings = append(findings, Finding{path, "holds " + noun})
	}
	slices.SortFunc(findings, func(a, b Finding) int { return strings.Compare(a.Path, b.Path) })
	return findings
}

func (s *Scanner) search(path string, data []byte, isHead bool) {
	find := findKey
	if isHead {
		find = KeyIn
	}
	noun := find(data)
	if noun == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.found == nil {
		s.found = map[string]string{}
	}
	s.found[path] = noun
}

// Watch returns a reader of data that searches whatever is read through it, so
// that the check costs no second pass over the file.
func (s *Scanner) Watch(path string, data *io.SectionReader) *io.SectionReader {
	return io.NewSectionReader(&watched{s, path, data}, 0, data.Size())
}

type watched struct {
	scanner *Scanner
	path    string
	data    *io.SectionReader
}

func (w *watched) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.data.ReadAt(p, offset)
	w.scanner.search(w.path, p[:n], offset == 0)
	if offset > 0 { // a key may lie across two reads
		seam := make([]byte, 2*maxMatchBytes)
		got, _ := w.data.ReadAt(seam, max(offset-maxMatchBytes, 0))
		w.scanner.search(w.path, seam[:got], false)
	}
	return n, err
}

// Stream searches all that r holds.
func (s *Scanner) Stream(ctx context.Context, path string, r io.Reader) error {
	buffer := chunks.Get().(*[chunkBytes]byte)
	defer chunks.Put(buffer)
	for kept := 0; ctx.Err() == nil; kept = copy(buffer[:], buffer[chunkBytes-maxMatchBytes:]) {
		n, err := io.ReadFull(r, buffer[kept:])
		s.search(path, buffer[:kept+n], kept == 0)
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

var chunks = sync.Pool{New: func() any { return new([chunkBytes]byte) }}

// Rodata searches the start of each of the segments of pkg.
func (s *Scanner) Rodata(ctx context.Context, pkg *codec.Package) error {
	for _, segment := range pkg.Segments() {
		path := layout.RodataFolder + "/" + rodata.FileName(segment.Base)
		if err := s.Stream(ctx, path, io.LimitReader(pkg.Reader(segment.Span), headBytes)); err != nil {
			return err
		}
	}
	return nil
}

// InPackage returns the private keys in pkg, which the caller has verified.
func InPackage(ctx context.Context, pkg *codec.Package) ([]Finding, error) {
	var s Scanner
	if err := s.Rodata(ctx, pkg); err != nil {
		return nil, err
	}
	extras, err := pkg.Extras()
	if err != nil {
		return nil, err
	}
	for _, extra := range extras {
		file, err := extra.Open()
		if err != nil {
			return nil, err
		}
		err = s.Stream(ctx, layout.ExtrasFolder+"/"+extra.Path, file)
		_ = file.Close()
		if err != nil {
			return nil, err
		}
	}
	return s.Findings(), nil
}
