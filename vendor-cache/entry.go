package vendorcache

import (
	"io"
	"os"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// An Entry is an open package in the cache. Close it when done.
type Entry struct {
	Package *codec.Package // verified, and readable until Close

	cache *Cache
	file  *os.File
}

// Reader returns a new reader of the .mpkg file's bytes.
func (e *Entry) Reader() *io.SectionReader { return io.NewSectionReader(e.file, 0, e.Package.Size()) }

// Path returns the .mpkg file's place in the cache, for reading only.
func (e *Entry) Path() string { return e.file.Name() }

// Close releases the file.
func (e *Entry) Close() error { return e.file.Close() }

// Signatures returns the package's cached signatures. None is verified yet.
func (e *Entry) Signatures() ([]*signing.Signature, error) {
	dir := e.cache.path(e.Package.Digest(), signaturesSuffix)
	atomicfs.Sweep(dir) // whoever finds a signature here does not add it again
	signatures, _, err := sigdir.Read(dir)
	return signatures, err
}

// SignedBy returns nil if a cached signature shows that key signed the package,
// and otherwise the error of [signing.PublicKey.Verify].
func (e *Entry) SignedBy(key *signing.PublicKey) error {
	signatures, err := e.Signatures()
	if err != nil {
		return err
	}
	_, err = key.Verify(e.Reader(), signatures...)
	return err
}

// AddSignatures keeps signatures for the package with digest d, which need not
// be in the cache yet. They are checked when used, since only then is a key known.
func (c *Cache) AddSignatures(d manifest.Digest, signatures ...*signing.Signature) error {
	for _, s := range signatures {
		if err := sigdir.Add(c.path(d, signaturesSuffix), s); err != nil {
			return err
		}
	}
	return nil
}

// Has reports whether the cache has a file for digest d, sound or not.
func (c *Cache) Has(d manifest.Digest) bool {
	_, err := os.Stat(c.path(d, packageSuffix))
	return err == nil
}

// SignatureBy returns the cached signature by which key vouches for the package id
// with digest d, or nil. It is quicker than [Cache.Open], since it does not verify
// the package: the signature covers the bytes that state its name and digest.
func (c *Cache) SignatureBy(key *signing.PublicKey, id string, d manifest.Digest) *signing.Signature {
	file, size, err := regfile.Open(c.path(d, packageSuffix))
	if err != nil {
		return nil
	}
	defer file.Close()
	pkg, err := codec.Open(file, size)
	if err != nil || pkg.Digest() != d || pkg.Manifest().ID() != id {
		return nil
	}
	entry := &Entry{Package: pkg, cache: c, file: file}
	signatures, _ := entry.Signatures() // with none, the caller asks the registry
	signature, _ := key.Verify(entry.Reader(), signatures...)
	return signature
}
