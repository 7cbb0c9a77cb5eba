package source

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
)

// listedFindings keeps a warning about many files to a few lines.
const listedFindings = 5

// An Encoder writes a package, and makes the checks that every build shares. It
// refuses one that gives away a private key or that unpack or vendor would refuse,
// and warns of what publish would.
type Encoder struct {
	AllowSecrets bool
	Warn         func(warning string)
	Progress     func(done, total int64)

	folder *Folder           // where the files under etc/ come from, if from a folder
	keys   []secrets.Finding // found beforehand
}

// Encode is [codec.Encode] with the checks.
func (e Encoder) Encode(ctx context.Context, out codec.Output, contents *codec.Contents) (*codec.Package, error) {
	if err := layout.CheckName(contents.Manifest); err != nil {
		return nil, err
	}
	var scanner secrets.Scanner
	watched := *contents
	watched.Extras = slices.Clone(contents.Extras)
	paths := make([]string, len(contents.Extras))
	for i, file := range contents.Extras {
		paths[i] = extrasPrefix + file.Path
		if !isVendored(file.Path) {
			watched.Extras[i].Data = scanner.Watch(paths[i], file.Data)
		}
	}
	pkg, err := codec.Encode(ctx, out, &watched, codec.EncodeOptions{Progress: e.Progress})
	if err != nil {
		return nil, err
	}
	if err := layout.CheckSplit(pkg); err != nil {
		return nil, fmt.Errorf("%s could not be unpacked: %w", contents.Manifest.ID(), err)
	}
	if err := scanner.Rodata(ctx, pkg); err != nil {
		return nil, err
	}

	keys := append(e.withFolderNames(scanner.Findings()), e.keys...)
	if len(keys) > 0 && !e.AllowSecrets {
		return nil, fmt.Errorf("%s: %w", contents.Manifest.ID(), secrets.Refusal(keys))
	}
	warnOf(e.Warn, "the package gives away a secret: %s", keys)
	if !e.AllowSecrets {
		warnOf(e.Warn, "%s; publish will refuse the package unless that is listed in `exclude` under [extras]", e.withFolderNames(secrets.ByName(paths)))
	}
	warnOf(e.Warn, "publish will refuse the package, because it could not be unpacked on every system: %s", pathrule.CheckPortable(paths))
	return pkg, nil
}

func warnOf[T any](warn func(string), format string, items []T) {
	if warn != nil && len(items) > 0 {
		warn(fmt.Sprintf(format, diag.Abridge(items, listedFindings, "; ")))
	}
}

// withFolderNames calls each file as the user knows it. A segment may have come from any file, so it keeps its name.
func (e Encoder) withFolderNames(findings []secrets.Finding) []secrets.Finding {
	for i, finding := range findings {
		if e.folder != nil && strings.HasPrefix(finding.Path, extrasPrefix) {
			findings[i].Path = e.folder.name(finding.Path)
		}
	}
	return findings
}

// vendoredKeys searches the embedded packages that were built from a path. The others are not this author's.
func (b *Build) vendoredKeys(ctx context.Context, files []codec.File) (findings []secrets.Finding, _ error) {
	for _, n := range b.dependencies.graph.Packages {
		if n.Source != deps.FromPath || n.Package == nil {
			continue
		}
		path := codec.VendorPath(n.Package.Manifest())
		if !slices.ContainsFunc(files, func(f codec.File) bool { return f.Path == path }) {
			continue
		}
		found, err := secrets.InPackage(ctx, n.Package)
		if err != nil {
			return nil, err
		}
		for _, finding := range found {
			finding.Path += " of the vendored " + n.ID()
			findings = append(findings, finding)
		}
	}
	return findings, nil
}
