package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// ErrStepTooSmall says that a package changes more than its version admits to.
var ErrStepTooSmall = errors.New("the version step is too small")

// CheckRelease compares pkg with the [Registry.Previous] version, which it
// fetches through cache and returns. If the step between them is too small for
// what changed, the error matches [ErrStepTooSmall]. A first version, and one
// that is published already, are compared with nothing, and give "".
func (r *Registry) CheckRelease(ctx context.Context, cache *vendorcache.Cache, pkg *codec.Package) (previous string, err error) {
	m := pkg.Manifest()
	r = r.destination(m.Name)
	if _, err := r.lookUp(ctx, m.Name, m.Version); !errors.Is(err, ErrNotFound) {
		return "", r.withSubject(m.ID(), err)
	}
	if err := checkPublishable(ctx, pkg); err != nil {
		return "", r.withSubject(m.ID(), err)
	}
	return r.compareWithPrevious(ctx, cache, pkg)
}

func (r *Registry) compareWithPrevious(ctx context.Context, cache *vendorcache.Cache, pkg *codec.Package) (previous string, err error) {
	m := pkg.Manifest()
	before, err := r.previous(ctx, m.Name, m.Version)
	if errors.Is(err, ErrNotFound) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	// No key is asked of it: it may be older than the key, and it is only compared.
	entry, err := r.fetch(ctx, cache, Request{Name: before.Name, Version: before.Version, Digest: before.Digest}, nil)
	if err != nil {
		return "", r.withSubject(before.ID(), err)
	}
	defer entry.Close()
	err = compare.CheckRelease(ctx, entry.Package, pkg)
	if _, tooSmall := errors.AsType[*compare.StepError](err); tooSmall {
		err = diag.WithHint(fmt.Errorf("%w: %w", ErrStepTooSmall, err), "raise the version, or publish it as it is with --allow-breaking")
	}
	return before.Version, r.withSubject(m.ID(), err)
}
