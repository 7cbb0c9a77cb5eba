package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// Info is what a registry says of a name. None of it is checked against a package.
type Info struct {
	Versions []Match // newest first
	Chosen   Match   // one of them

	Signatures []*signing.Signature // of Chosen, not verified
	Problems   []error              // the entries that were left out
}

// Info describes every version of name, and one of them in full: the one that
// [Registry.Choose] would take for requirement, or else a yanked one. It downloads no package.
func (r *Registry) Info(ctx context.Context, name, requirement string) (*Info, error) {
	all := r
	r = r.For(name)
	l, err := r.list(ctx, name)
	if err != nil {
		return nil, r.withSubject(name, err)
	}
	searches := make([]Results, len(l.versions))
	var group errgroup.Group
	group.SetLimit(parallelRequests)
	for i, version := range l.versions {
		group.Go(func() error {
			s := nameSearch{Results: &searches[len(searches)-1-i], registry: r, name: name, listing: l}
			if match := s.read(ctx, version); match != nil {
				s.Matches = append(s.Matches, *match)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	info := &Info{}
	for _, err := range l.damage {
		info.Problems = append(info.Problems, r.withSubject(name, err))
	}
	for _, s := range searches {
		info.Versions, info.Problems = append(info.Versions, s.Matches...), append(info.Problems, s.Problems...)
	}
	if !info.choose(l.versions, requirement) {
		return nil, errors.Join(append(info.Problems, all.notFound(ctx, name, requirement, l.versions))...)
	}
	found, err := r.store.signatures(ctx, info.Chosen.Metadata, r.lister(ctx, name))
	if err != nil {
		info.Problems = append(info.Problems, r.withSubject(info.Chosen.ID(), err))
	}
	for _, where := range found.damaged {
		info.Problems = append(info.Problems, r.withSubject(info.Chosen.ID(), fmt.Errorf("the signature in %s is damaged", where)))
	}
	info.Signatures = found.sound
	return info, nil
}

func (info *Info) choose(versions []string, requirement string) bool {
	for _, takeYanked := range []bool{false, true} {
		for _, version := range candidates(versions, requirement) {
			i := slices.IndexFunc(info.Versions, func(m Match) bool { return m.Version == version })
			if i >= 0 && (takeYanked || info.Versions[i].Yank == nil) {
				info.Chosen = info.Versions[i]
				return true
			}
		}
	}
	return false
}

// candidates returns the versions that requirement admits, best first. Here a
// whole version stands for itself alone, and "" for any.
func candidates(versions []string, requirement string) []string {
	return slices.DeleteFunc(slices.Clone(byPreference(versions)), func(version string) bool {
		switch {
		case requirement == "":
			return false
		case manifest.CheckVersion(requirement) == nil:
			return version != requirement
		}
		return !dependency.Admits(requirement, version)
	})
}

// Choose describes the version of name that a user means by requirement. A whole
// version, such as "1.2.0", is that one, even if it is yanked. Any other
// requirement, or "", takes the newest version that it admits and that is not
// yanked, and a pre-release only for want of a release. It must also pass each of tests.
func (r *Registry) Choose(ctx context.Context, name, requirement string, tests ...func(*Metadata) bool) (*Metadata, error) {
	isWhole := manifest.CheckVersion(requirement) == nil
	if isWhole {
		if m, err := r.Metadata(ctx, name, requirement); !errors.Is(err, ErrNotFound) {
			return m, err
		}
	}
	versions, err := r.Versions(ctx, name)
	if err != nil && !errors.Is(err, ErrNotFound) && !isWhole {
		return nil, err
	}
	for _, version := range candidates(versions, requirement) {
		yank, err := r.Yanked(ctx, name, version)
		if err != nil && !errors.Is(err, ErrNotFound) {
			return nil, err
		}
		if err != nil || yank != nil {
			continue
		}
		m, err := r.Metadata(ctx, name, version)
		if err != nil || !slices.ContainsFunc(tests, func(passes func(*Metadata) bool) bool { return !passes(m) }) {
			return m, err
		}
	}
	return nil, r.notFound(ctx, name, requirement, versions)
}

const listedVersions = 8

// notFound says what the registry has instead.
func (r *Registry) notFound(ctx context.Context, name, requirement string, versions []string) error {
	subject := name
	if requirement != "" {
		if _, err := semreq.Parse(requirement); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		subject += "@" + requirement
	}
	err := r.For(name).withSubject(subject, ErrNotFound)
	if admitted := candidates(versions, requirement); len(admitted) > 0 {
		return diag.WithHint(err, "no version that fits can be used, because it is yanked or is no package: %s; `midenpkg info %s` says more", diag.Abridge(admitted, listedVersions, ", "), name)
	}
	if len(versions) > 0 {
		return diag.WithHint(err, "the registry has %s", diag.Abridge(byPreference(versions), listedVersions, ", "))
	}
	if near := r.Suggest(ctx, name); near != "" {
		return diag.WithHint(err, "did you mean %s?", near)
	}
	return err
}

// Suggest returns the published name that name is most likely a slip for, or "".
func (r *Registry) Suggest(ctx context.Context, name string) string {
	names, _ := r.For(name).store.names(ctx)
	names = slices.DeleteFunc(names, func(other string) bool { return other == name })
	if i := slices.IndexFunc(names, func(other string) bool { return other == namespaceOf(other)+"/"+name }); i >= 0 {
		return names[i]
	}
	return diag.Suggest(name, names)
}
