// Package sbom writes a software bill of materials: a package and all that it
// depends on, as CycloneDX 1.6 JSON. Start with [OfFolder] or [OfPackage].
//
// A bill holds no time, path or random number, so the same packages give the same bytes.
package sbom

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	cdx "github.com/CycloneDX/cyclonedx-go"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
)

// A Bill is a bill of materials.
type Bill struct {
	JSON     []byte
	Warnings []string
}

// OfFolder lists the package folder dir, and fetches the packages that the cache lacks.
// It writes nothing there. The folder itself is not built, so it is listed without digests.
func OfFolder(ctx context.Context, dir string, opts deps.Options) (*Bill, error) {
	graph, err := deps.Load(ctx, dir, opts)
	if err != nil {
		return nil, err
	}
	defer graph.Close()
	path := filepath.Join(dir, layout.ExtrasFolder, maspmeta.Path)
	meta := &maspmeta.File{}
	data, err := regfile.Read(path, maspmeta.MaxFileBytes)
	if err == nil {
		meta, err = maspmeta.Parse(path, data, maspmeta.Module(graph.Manifest))
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return newBill(ctx, graph, subject{describedComponent(graph.Manifest, meta), meta})
}

// OfPackage verifies pkg and lists it. The packages that it vendors are preferred
// to the registry's. It has no lock, so each other unpinned dependency gets a warning.
func OfPackage(ctx context.Context, pkg *codec.Package, opts deps.Options) (*Bill, error) {
	if err := pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
		return nil, err
	}
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	folder, err := atomicfs.StageDir(os.TempDir())
	if err != nil {
		return nil, err
	}
	defer folder.Discard()
	if err := writeVendored(pkg, folder.Path()); err != nil {
		return nil, err
	}
	opts.Strict, opts.Locked = opts.Strict || opts.Locked, false
	graph, err := deps.Resolve(ctx, folder.Path(), m, opts)
	if err != nil {
		return nil, err
	}
	defer graph.Close()
	graph.Warnings = append(graph.Warnings, unpinnedWarnings(graph)...)
	root, err := packageSubject(pkg)
	if err != nil {
		return nil, err
	}
	return newBill(ctx, graph, root)
}

// writeVendored puts the packages that pkg embeds where the resolver looks for them.
func writeVendored(pkg *codec.Package, dir string) error {
	vendored, err := pkg.Vendored()
	if err != nil {
		return err
	}
	for _, nested := range vendored {
		path := filepath.Join(dir, layout.ExtrasFolder, filepath.FromSlash(codec.VendorPath(nested.Manifest())))
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		if _, err := io.Copy(file, wholeFile(nested)); err != nil {
			_ = file.Close()
			return err
		}
		if err := file.Close(); err != nil {
			return err
		}
	}
	return nil
}

func wholeFile(pkg *codec.Package) io.Reader { return pkg.Reader(codec.Span{Size: pkg.Size()}) }

func unpinnedWarnings(graph *deps.Graph) []string {
	var ids []string
	seen := map[*deps.Node]bool{}
	for _, n := range append([]*deps.Node{graph.Root}, graph.Packages...) {
		for _, e := range n.Edges {
			if e.To != nil && e.Digest == nil && e.To.Source == deps.FromRegistry && !seen[e.To] {
				seen[e.To] = true
				ids = append(ids, e.To.ID())
			}
		}
	}
	if len(ids) == 0 {
		return nil
	}
	return []string{"the package does not pin these, so they are the registry's newest versions that fit: " + strings.Join(ids, ", ")}
}

func newBill(ctx context.Context, graph *deps.Graph, root subject) (*Bill, error) {
	if err := graph.Fetch(ctx); err != nil {
		return nil, err
	}
	bom, err := newDocument(ctx, graph, root)
	if err != nil {
		return nil, err
	}
	unnumbered, err := encode(bom)
	if err != nil {
		return nil, err
	}
	bom.SerialNumber = serialNumber(unnumbered)
	text, err := encode(bom)
	return &Bill{JSON: text, Warnings: graph.Warnings}, err
}

func encode(bom *cdx.BOM) ([]byte, error) {
	var text bytes.Buffer
	err := cdx.NewBOMEncoder(&text, cdx.BOMFileFormatJSON).SetPretty(true).SetEscapeHTML(false).EncodeVersion(bom, cdx.SpecVersion1_6)
	return text.Bytes(), err
}

// serialNumber is a version 8 UUID made from the content. Some readers demand one, and a random one would differ in each run.
func serialNumber(content []byte) string {
	id := sha256.Sum256(content)
	id[6] = id[6]&0x0f | 0x80
	id[8] = id[8]&0x3f | 0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}
