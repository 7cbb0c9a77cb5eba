package codec

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash"
	"io"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/rodata"
)

// VerifyOptions adjust [Package.Verify]. The zero value makes every check that needs no outside fact.
type VerifyOptions struct {
	// VMVersion, if set, is the VM that is to load the package. It must not
	// be below the miden-version of the package or of one that it vendors.
	VMVersion string

	// Progress, if set, is told how many bytes have been hashed. Calls do not overlap.
	Progress func(done, total int64)
}

// Verify checks everything: both HMACs, the rodata's field elements, the WIT,
// every digest in the forest, the entrypoint, the extras with their checksums,
// and each vendored package in the same way, to MaxVendorDepth. It streams,
// and holds only the WIT, the forest and the list of extras in memory.
func (p *Package) Verify(ctx context.Context, opts VerifyOptions) error {
	v := verifier{vmVersion: opts.VMVersion}
	return v.verify(ctx, p, 0, opts.Progress)
}

type verifier struct {
	vmVersion string
	inflated  int64 // over all nested packages, so that nesting multiplies no bomb
}

func (v *verifier) verify(ctx context.Context, p *Package, depth int, progress func(done, total int64)) error {
	if err := checkLimit(int64(depth), MaxVendorDepth, "levels of vendoring"); err != nil {
		return err
	}
	if err := p.verifyHashes(ctx, progress); err != nil {
		return err
	}
	if err := v.checkVM(p); err != nil {
		return err
	}
	if err := p.verifyComponent(); err != nil {
		return err
	}
	if err := p.verifyForest(); err != nil {
		return err
	}
	if err := v.readThroughExtras(ctx, p); err != nil {
		return err
	}
	return p.checkExtras(func(nested *Package) error { return v.verify(ctx, nested, depth+1, nil) })
}

func (v *verifier) checkVM(p *Package) error {
	if v.vmVersion == "" {
		return nil
	}
	have, err := semreq.ParseVersion(v.vmVersion)
	if err != nil || p.manifest.MidenVersion == "" {
		return err
	}
	need, err := semreq.ParseVersion(p.manifest.MidenVersion)
	if err == nil && have.LessThan(need) {
		return fmt.Errorf("%w: the miden-version of %s is %s, and the VM is %s", ErrVMTooOld, p.manifest.ID(), need, have)
	}
	return err
}

// verifyHashes computes the two HMACs side by side, each with its own reads:
// both keys are in the file, and sharing buffers would cost more than it saves.
func (p *Package) verifyHashes(ctx context.Context, progress func(done, total int64)) error {
	packageMAC, contentMAC := newPackageMAC(p.contentDigest), newContentMAC(&p.manifest)
	var packageErr error
	var other sync.WaitGroup
	other.Go(func() {
		packageErr = p.scan(ctx, Span{signedOffset, p.Size() - signedOffset}, packageMAC, func(chunk []byte, offset int64) {
			if progress != nil {
				progress(offset+int64(len(chunk)), p.Size())
			}
		})
	})
	elementFault, contentErr := p.hashContent(ctx, contentMAC)
	other.Wait()

	switch {
	case contentErr != nil:
		return contentErr
	case packageErr != nil:
		return packageErr
	case !bytes.Equal(contentMAC.Sum(nil), p.contentDigest):
		return faultf("content_digest", p.sections.Metadata.Offset-macSize, "it does not match the content: %w", ErrDamaged)
	case !bytes.Equal(packageMAC.Sum(nil), p.digest[:]):
		return faultf("digest", digestOffset, "it does not match the header and content: %w", ErrDamaged)
	}
	return elementFault
}

// hashContent also checks the rodata while it is in the cache. A fault there
// is kept apart, since it means little if the HMAC turns out wrong.
func (p *Package) hashContent(ctx context.Context, mac hash.Hash) (elementFault, err error) {
	checkElements := func(chunk []byte, offset int64) {
		if elementFault != nil {
			return
		}
		if bad, ok := errors.AsType[*rodata.ElementError](rodata.CheckElements(chunk, offset)); ok {
			elementFault = &FormatError{Offset: bad.Offset, Field: "segment data", Err: bad}
		}
	}
	if err := p.scan(ctx, p.sections.Metadata, mac, nil); err != nil {
		return nil, err
	}
	if err := p.scan(ctx, p.sections.Rodata, mac, checkElements); err != nil {
		return nil, err
	}
	rest := p.sections.Rodata.end()
	return elementFault, p.scan(ctx, Span{rest, p.Size() - rest}, mac, nil)
}

// scanSize keeps a chunk within a core's second-level cache.
const scanSize = 128 << 10

// scan feeds span to mac, and each chunk of it to visit if that is set.
func (p *Package) scan(ctx context.Context, span Span, mac hash.Hash, visit func(chunk []byte, offset int64)) error {
	var buf []byte
	if p.data == nil {
		buf = make([]byte, min(span.Size, scanSize))
	}
	for offset := span.Offset; offset < span.end(); offset += scanSize {
		if err := ctx.Err(); err != nil {
			return err
		}
		var chunk []byte
		if size := min(span.end()-offset, scanSize); p.data != nil {
			chunk = p.data[offset : offset+size]
		} else {
			chunk = buf[:size]
			if err := readFull(p.source, chunk, offset); err != nil {
				return &FormatError{Offset: offset, Field: "content", Err: truncatedIfEOF(err)}
			}
		}
		mac.Write(chunk)
		if visit != nil {
			visit(chunk, offset)
		}
	}
	return nil
}

// readThroughExtras proves that every extra inflates to its stated size and checksum.
func (v *verifier) readThroughExtras(ctx context.Context, p *Package) error {
	extras, err := p.loadExtras()
	if err != nil {
		return err
	}
	for _, extra := range extras {
		if extra.compressed() {
			v.inflated += extra.Size
		}
	}
	if err := checkInflatedSize(v.inflated); err != nil {
		return p.extrasFault(err)
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, extra := range extras {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := readThrough(extra); err != nil {
				return p.extraFault(extra, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func readThrough(extra Extra) error {
	file, err := extra.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return err
}
