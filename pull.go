package midenpkg

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// PullOptions adjust [Pull]. The zero value writes the newest release into the working folder.
type PullOptions struct {
	// Requirement says which versions will do. A whole version, such as "1.2.0", means that one.
	Requirement string

	// Dir is the folder to write in. It is made if need be.
	Dir string

	// Key, if set, must have signed the package.
	Key *signing.PublicKey

	// VM, if set, must be able to load the package. It is a release, a network or a toolchain, as for [Verify].
	VM string

	// MASP writes .masp files of the package and of all that it needs, in place of the .mpkg and its signature.
	MASP bool

	// Force replaces a file of the same kind that has other bytes. Without it the error matches fs.ErrExist.
	Force bool

	// Registry and Cache have the defaults of [PublishOptions].
	Registry *registry.Registry
	Cache    *vendorcache.Cache

	// Warn, if set, is told of a yank, and of newer versions that were passed over.
	Warn func(warning string)
}

// A Pulled describes one package that [Pull] wrote.
type Pulled struct {
	Path        string          `json:"path"`
	Name        string          `json:"name"`
	Version     string          `json:"version"`
	Digest      manifest.Digest `json:"digest"`
	MidenDigest *mast.Digest    `json:"miden_digest"`
	Signature   string          `json:"signature_path"` // "" if none was written
}

// Pull fetches and verifies a published package, and writes it into a folder. It
// needs no manifest and writes no lock. The package itself comes first in the
// result. After an error the folder is as it was.
func Pull(ctx context.Context, name string, opts PullOptions) (_ []Pulled, err error) {
	p := puller{PullOptions: opts}
	if err := p.setDefaults(); err != nil {
		return nil, err
	}
	m, err := p.choose(ctx, name)
	if err != nil {
		return nil, err
	}
	entry, err := p.Registry.Fetch(ctx, p.Cache, registry.Request{Name: name, Version: m.Version, Digest: m.Digest, Key: p.Key})
	if err != nil {
		return nil, err
	}
	defer entry.Close()
	if p.vm != nil {
		if _, err := maspconv.CheckVM(entry.Package, *p.vm); err != nil {
			return nil, fmt.Errorf("%s: %w", m.ID(), err)
		}
	}
	out := &outputFolder{dir: cmp.Or(p.Dir, "."), force: p.Force}
	defer out.discard()
	stage := p.stagePackage
	if p.MASP {
		stage = p.stageClosure
	}
	pulled, err := stage(ctx, out, entry, m)
	if err != nil {
		return nil, err
	}
	return pulled, out.commit(ctx)
}

type puller struct {
	PullOptions
	vm *release.VM
}

func (p *puller) setDefaults() (err error) {
	if p.Warn == nil {
		p.Warn = func(string) {}
	}
	if p.VM != "" {
		target, err := toolchain.Resolve(p.VM)
		if err != nil {
			return err
		}
		p.vm = &target.VM
	}
	if p.Registry == nil {
		if p.Registry, err = registry.OpenConfigured(".", "", registry.Options{}); err != nil {
			return err
		}
	}
	if p.Cache == nil {
		p.Cache, err = vendorcache.Default()
	}
	return err
}

func (p *puller) keys(name string) []*signing.PublicKey {
	if p.Key != nil {
		return append([]*signing.PublicKey{p.Key}, p.Registry.RequiredKeys(name)...)
	}
	return p.Registry.RequiredKeys(name)
}

// choose passes over versions that the keys or the VM rule out. If that is all of
// them it takes the newest, whose check then says what is wrong.
func (p *puller) choose(ctx context.Context, name string) (*registry.Metadata, error) {
	var passedOver []string
	m, err := p.Registry.Choose(ctx, name, p.Requirement, func(m *registry.Metadata) bool {
		why := p.whyUnfit(ctx, m)
		if why != "" {
			passedOver = append(passedOver, fmt.Sprintf("%s was passed over: %s", m.ID(), why))
		}
		return why == ""
	})
	if err != nil && len(passedOver) > 0 {
		return p.Registry.Choose(ctx, name, p.Requirement)
	}
	if err != nil {
		return nil, err
	}
	if len(passedOver) > 0 {
		p.Warn(passedOver[0])
	}
	switch yank, _ := p.Registry.Yanked(ctx, name, m.Version); { // one who may not list tags can still pull
	case yank == nil || p.MASP: // the resolver warns of every yank in the closure
	case yank.Reason != "":
		p.Warn(m.ID() + " is yanked: " + safetext.Line(yank.Reason))
	default:
		p.Warn(m.ID() + " is yanked")
	}
	return m, nil
}

func (p *puller) whyUnfit(ctx context.Context, m *registry.Metadata) string {
	if p.vm != nil && !m.LoadsOn(p.vm.String()) {
		return fmt.Sprintf("Miden VM %s does not load it", p.vm)
	}
	for _, key := range p.keys(m.Name) {
		signatures, err := p.Registry.Signatures(ctx, m.Name, m.Version)
		if err == nil && !slices.ContainsFunc(signatures, func(s *signing.Signature) bool { return s.KeyID() == key.ID() }) {
			return "it is not signed by key " + key.ID()
		}
	}
	return ""
}

func (p *puller) stagePackage(_ context.Context, out *outputFolder, entry *vendorcache.Entry, m *registry.Metadata) ([]Pulled, error) {
	pulled := Pulled{Name: m.Name, Version: m.Version, Digest: m.Digest, MidenDigest: m.MidenDigest}
	file := filekind.PackageFile(m.ID())
	var err error
	if pulled.Path, err = out.add(file, filekind.Mpkg, entry.Reader()); err != nil {
		return nil, err
	}
	if err := filekind.CheckSameName(pulled.Path, m.Name); err != nil {
		return nil, err
	}
	signatures, err := entry.Signatures()
	if err != nil || len(signatures) == 0 {
		return []Pulled{pulled}, err
	}
	signature := signatures[0]
	if keys := p.keys(m.Name); len(keys) > 0 {
		if signature, err = keys[0].Verify(entry.Reader(), signatures...); err != nil {
			return nil, err
		}
	}
	pulled.Signature, err = out.addSignature(file+signing.Suffix, signature)
	if err == nil && pulled.Signature == "" {
		p.Warn(fmt.Sprintf("the signature by key %s is not saved, because %s holds something else", signature.KeyID(), safetext.Line(pulled.Path+signing.Suffix)))
	}
	return []Pulled{pulled}, err
}

// stageClosure resolves the package as the one dependency of an empty folder, so that every rule of a build holds.
func (p *puller) stageClosure(ctx context.Context, out *outputFolder, entry *vendorcache.Entry, m *registry.Metadata) (pulled []Pulled, _ error) {
	empty, err := atomicfs.StageDir(os.TempDir())
	if err != nil {
		return nil, err
	}
	defer empty.Discard()
	wanted := manifest.Dependency{Name: m.Name, Requirement: m.Version, Digest: &m.Digest}
	if p.Key != nil {
		wanted.Key = p.Key.String()
	}
	options := deps.Options{Strict: true, Cache: p.Cache, OpenRegistry: func() (*registry.Registry, error) { return p.Registry, nil }}
	if p.vm != nil {
		options.VM = p.vm.String()
	}
	graph, err := deps.Resolve(ctx, empty.Path(), &manifest.Manifest{Name: "midenpkg-pull", Version: "0.0.0", Dependencies: []manifest.Dependency{wanted}}, options)
	if err != nil {
		return nil, err
	}
	defer graph.Close()
	if err := graph.Fetch(ctx); err != nil {
		return nil, err
	}
	packages := []*codec.Package{entry.Package}
	for _, n := range graph.Packages {
		if n.Digest != m.Digest {
			packages = append(packages, n.Package)
		}
	}
	exported, err := maspconv.ExportClosure(packages, p.vm)
	if err != nil {
		return nil, diag.WithHint(err, "pull it without --masp; `midenpkg export` has flags for what a .masp cannot hold")
	}
	for i, e := range exported {
		if e == nil {
			continue
		}
		data, err := e.Encode()
		if err != nil {
			return nil, err
		}
		path, err := out.addBytes(e.FileName(), filekind.Masp, data)
		if err != nil {
			return nil, err
		}
		stated := packages[i].Manifest()
		pulled = append(pulled, Pulled{Path: path, Name: stated.Name, Version: stated.Version, Digest: packages[i].Digest(), MidenDigest: &e.Digest})
		for _, warning := range e.Warnings {
			p.Warn(stated.ID() + ": " + warning)
		}
	}
	for _, warning := range graph.Warnings {
		p.Warn(warning)
	}
	return pulled, nil
}
