package project

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// receiptsFolder is in the user's cache, where sources from elsewhere cannot bring a receipt of their own.
const receiptsFolder = "projects"

// A receipt is a hash of a project's files as an install left them. While they
// still have that hash, converting the packages again would change nothing.
type receipt struct {
	*workspace
	cache *vendorcache.Cache
	path  string
}

// receipt returns nil if there is no place for one, which only costs time.
func (w *workspace) receipt(cache *vendorcache.Cache) *receipt {
	root, err := filepath.Abs(w.root.Dir)
	if err == nil && cache == nil {
		cache, err = vendorcache.Default()
	}
	if err != nil {
		return nil
	}
	name := sha256.Sum256([]byte(root))
	dir := filepath.Join(cache.Dir(), receiptsFolder)
	atomicfs.Sweep(dir) // a run that finds its receipt in order writes none
	return &receipt{w, cache, filepath.Join(dir, hex.EncodeToString(name[:]))}
}

// covers reports whether g is installed, and is in the cache for the commands that follow.
func (r *receipt) covers(g *deps.Graph) bool {
	if r == nil || len(g.Changes) > 0 {
		return false
	}
	for _, n := range g.Packages {
		if n.Source == deps.FromRegistry && !r.cache.Has(n.Digest) {
			return false
		}
	}
	saved, err := regfile.Read(r.path, sha256.Size)
	if err != nil {
		return false
	}
	current, err := r.hashFiles()
	return err == nil && bytes.Equal(saved, current)
}

func (r *receipt) save() {
	if r == nil {
		return
	}
	if sum, err := r.hashFiles(); err == nil && os.MkdirAll(filepath.Dir(r.path), 0o777) == nil {
		_ = atomicfs.WriteFile(r.path, sum, 0o666)
	}
}

func (r *receipt) hashFiles() ([]byte, error) {
	folder := depsFolder(r.root.Dir)
	if err := folder.check(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(folder.pathOf(""))
	if err != nil {
		return nil, err
	}
	paths := []string{filepath.Join(r.root.Dir, LockName), folder.ignorePath()}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), maspSuffix) || atomicfs.IsScratch(entry.Name()) {
			paths = append(paths, folder.pathOf(entry.Name()))
		}
	}
	sum := sha256.New()
	fmt.Fprintln(sum, r.vm)
	// The text that was read, since an editor may have saved another meanwhile.
	for _, m := range r.members {
		fmt.Fprintf(sum, "%q %d\n%s", m.depsPath, len(m.Data), m.Data)
	}
	for _, path := range paths {
		if err := hashFile(sum, path); err != nil {
			return nil, err
		}
	}
	return sum.Sum(nil), nil
}

func hashFile(sum hash.Hash, path string) error {
	file, size, err := regfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	fmt.Fprintf(sum, "%q %d\n", filepath.Base(path), size)
	_, err = io.CopyN(sum, file, size)
	return err
}
