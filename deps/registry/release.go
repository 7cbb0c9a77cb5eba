package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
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
	if _, err := r.Metadata(ctx, m.Name, m.Version); !errors.Is(err, ErrNotFound) {
		return "", err
	}
	before, err := r.Previous(ctx, m.Name, m.Version)
	if errors.Is(err, ErrNotFound) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	if err := checkPublishable(ctx, pkg, nil); err != nil {
		return "", r.withSubject(m.ID(), err)
	}
	entry, err := r.Fetch(ctx, cache, Request{Name: before.Name, Version: before.Version, Digest: before.Digest})
	if err != nil {
		return "", err
	}
	defer entry.Close()
	err = compare.CheckRelease(ctx, entry.Package, pkg)
	if _, tooSmall := errors.AsType[*compare.StepError](err); tooSmall {
		err = fmt.Errorf("%w: %w", ErrStepTooSmall, err)
	}
	return before.Version, r.withSubject(m.ID(), err)
}
