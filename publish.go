package midenpkg

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// PublishOptions adjust [Publish]. The zero value makes every check, and goes by the config files.
type PublishOptions struct {
	// Registry is where the packages go. The default is what the config files of the working folder say.
	Registry *registry.Registry

	// Cache keeps the previous versions, which are fetched for comparison. Nil means [vendorcache.Default].
	Cache *vendorcache.Cache

	// SignaturePaths name the signatures of a single package. The default is each
	// package's path and ".minisig", if that exists.
	SignaturePaths []string

	// Key, if set, must have signed every package.
	Key *signing.PublicKey

	// AllowBreaking skips the comparison with the previous version.
	AllowBreaking bool

	// AllowSecrets lets a package through that holds a private key, .git or .env.
	AllowSecrets bool

	// DryRun makes every check and uploads nothing. The results say what would happen.
	DryRun bool

	// Warn, if set, is told of what will trouble the packages' users, before any upload.
	Warn func(warning string)
}

// A Published describes one package that is in a registry, or after a dry run would be.
type Published struct {
	Path          string          `json:"path"`
	Name          string          `json:"name"`
	Version       string          `json:"version"`
	Digest        manifest.Digest `json:"digest"`
	Registry      string          `json:"registry"`
	NewPackage    bool            `json:"new_package"` // false if these very bytes were there already
	NewSignatures int             `json:"new_signatures"`
	ComparedWith  string          `json:"compared_with"` // the previous version, or ""
	Warnings      []string        `json:"warnings"`

	// Files is what the package holds. Only a dry run lists it.
	Files []PackedFile `json:"files,omitempty"`
}

// Publish puts the .mpkg files at paths in a registry, with their signatures. It
// makes the checks of [registry.Registry.Prepare] on all of them before it uploads
// any, and then uploads each after those that it depends on.
//
// If an upload fails, the results hold the packages that got through. Calling
// Publish again then finishes the rest.
func Publish(ctx context.Context, paths []string, opts PublishOptions) (done []Published, err error) {
	if len(opts.SignaturePaths) > 0 && len(paths) != 1 {
		return nil, errors.New("signatures can be named only for a single package")
	}
	if err := opts.setDefaults(); err != nil {
		return nil, err
	}
	releases, err := openReleases(paths, opts.SignaturePaths)
	defer releases.close()
	if err != nil {
		return nil, err
	}
	if err := releases.prepare(ctx, opts); err != nil {
		return nil, err
	}
	for _, r := range releases {
		for _, warning := range r.result.Warnings {
			if opts.Warn != nil && len(releases) > 1 {
				opts.Warn(r.id() + ": " + warning)
			} else if opts.Warn != nil {
				opts.Warn(warning)
			}
		}
	}
	for _, r := range releases {
		if err := r.finish(ctx, opts.DryRun); err != nil {
			if len(done) > 0 {
				err = diag.WithHint(err, "%d of %d packages are published; the same command publishes the rest", len(done), len(releases))
			}
			return done, err
		}
		done = append(done, r.result)
	}
	return done, nil
}

func (opts *PublishOptions) setDefaults() (err error) {
	if opts.Registry == nil {
		if opts.Registry, err = registry.OpenConfigured(".", "", registry.Options{AllowMissing: true}); err != nil {
			return err
		}
	}
	if opts.Cache == nil && !opts.AllowBreaking {
		opts.Cache, err = vendorcache.Default()
	}
	return err
}

// prepare checks every package, and reports the faults of all in one run.
func (releases releaseFiles) prepare(ctx context.Context, opts PublishOptions) error {
	checks := registry.PublishOptions{AllowSecrets: opts.AllowSecrets}
	if opts.Key != nil {
		checks.Keys = []*signing.PublicKey{opts.Key}
	}
	if !opts.AllowBreaking {
		checks.CompareThrough = opts.Cache
	}
	var uploads []*registry.Upload
	var faults []error
	failed, newVersions := map[string]bool{}, map[string]string{}
	sources := findSourceFolders(releases)
	for _, r := range releases {
		if r.dependsOnAny(failed) { // its pins would be reported too, and for no fault of its own
			failed[r.manifest.Name] = true
			continue
		}
		err := r.prepare(ctx, opts.Registry, checks, uploads)
		if other := newVersions[r.manifest.Name]; err == nil && r.upload.NewPackage && other != "" {
			err = diag.WithHint(fmt.Errorf("%s and %s are two new versions of one name", other, r.path),
				"publish the lower one first, so that the higher is compared with it")
		}
		if err != nil {
			failed[r.manifest.Name], faults = true, append(faults, err)
			if ctx.Err() != nil || errors.Is(err, registry.ErrUnreachable) { // the next would fare no better
				break
			}
			continue
		}
		if r.upload.NewPackage {
			newVersions[r.manifest.Name] = r.path
			r.result.Warnings = append(r.result.Warnings, r.leftOutWarnings(sources[r.manifest.Name])...)
		}
		uploads = append(uploads, r.upload)
	}
	if len(faults) > 0 && len(releases) > 1 {
		faults = append(faults, errors.New("nothing was published"))
	}
	return errors.Join(faults...)
}
