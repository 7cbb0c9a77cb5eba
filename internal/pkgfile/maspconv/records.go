package maspconv

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// ManifestName returns the name that a manifest can have for an upstream name.
// What stands before the first ":" or "/" becomes the namespace.
func ManifestName(name string) string {
	if manifest.CheckName(name) == nil {
		return name
	}
	clean := func(text string, limit int) string {
		words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r != '-' && !masmpath.IsPlain(string(r)) })
		text = strings.TrimLeft(strings.Join(words, "-"), "-_")
		return text[:min(len(text), limit)]
	}
	const maxNamespaceBytes = manifest.MaxNameBytes / 4
	if i := strings.IndexAny(name, ":/"); i >= 0 {
		qualified := clean(name[:i], maxNamespaceBytes) + "/" + clean(name[i:], manifest.MaxNameBytes-maxNamespaceBytes-1)
		if manifest.CheckName(qualified) == nil {
			return qualified
		}
	}
	if plain := clean(name, manifest.MaxNameBytes); manifest.CheckName(plain) == nil {
		return plain
	}
	return "imported"
}

// InNamespace is [ManifestName] within a namespace, which may be "".
func InNamespace(namespace, upstream string) string {
	if namespace == "" {
		return ManifestName(upstream)
	}
	return namespace + "/" + strings.ReplaceAll(strings.TrimPrefix(ManifestName(upstream), namespace+"/"), "/", "-")
}

// StandsFor reports whether a manifest's name is that of an upstream package, in any namespace.
func StandsFor(name, upstream string) bool {
	namespace, _, qualified := strings.Cut(name, "/")
	return name == ManifestName(upstream) || qualified && name == InNamespace(namespace, upstream)
}

// NeedsNoPackage reports whether a record names a standard package, or the kernel that its package embeds.
func NeedsNoPackage(meta *maspmeta.File, record masp.Dependency) bool {
	return dependency.IsStandardRecord(record.Name, record.Version) ||
		record.Kind == masp.Kernel && slices.ContainsFunc(meta.Sections, func(s maspmeta.Section) bool { return s.ID == maspmeta.KernelSection })
}

// Digests returns the Miden digests of p: one, unless the releases that read it differ in their formula.
func Digests(p *masp.Package) (digests []mast.Digest) {
	for _, row := range oneForEachFormula(containerReaders(p.Format, p.Forest().Version())) {
		digests = append(digests, digestFor(p, row))
	}
	return digests
}

// oneForEachFormula returns the newest row with each formula, the newest first.
func oneForEachFormula(rows release.Set) release.Set {
	rows = slices.Clone(rows)
	slices.Reverse(rows)
	return slices.CompactFunc(rows, func(a, b *release.Row) bool { return a.Digest == b.Digest })
}

// Answers reports whether pkg is the one that a record names. The record is of an imported
// package with that etc/masp.toml and code of version v. find is as in [Options].
func Answers(pkg *codec.Package, record masp.Dependency, meta *maspmeta.File, v mast.Version, find func(manifest.Dependency) (*codec.Package, error)) bool {
	return slices.ContainsFunc(oneForEachFormula(importedReaders(meta, v)), func(row *release.Row) bool {
		// One that cannot be exported for the release is not the one that was linked.
		ex, err := export(pkg, Options{AllowChangedOps: true, Find: find, outline: true, like: row})
		return err == nil && ex.Digest == record.Digest
	})
}

// UnmetRecords returns the dependencies that the code of an imported package was linked
// against and that its users would not get, since it neither pins nor vendors them.
func UnmetRecords(pkg *codec.Package) ([]masp.Dependency, error) {
	meta, _ := maspmeta.Read(pkg) // a faulty one records nothing, and export reports it
	if meta == nil || !meta.IsImported() {
		return nil, nil
	}
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	spare := 0 // pins under names of the author's choosing, each of which may meet one record
	for _, d := range m.Dependencies {
		if (d.Digest != nil || d.Vendored) && !slices.ContainsFunc(meta.Dependencies, func(r masp.Dependency) bool { return StandsFor(d.Name, r.Name) }) {
			spare++
		}
	}
	unmet := slices.DeleteFunc(slices.Clone(meta.Dependencies), func(record masp.Dependency) bool {
		return NeedsNoPackage(meta, record) || slices.ContainsFunc(m.Dependencies, func(d manifest.Dependency) bool {
			return StandsFor(d.Name, record.Name) && (d.Digest != nil || d.Vendored || d.Provided)
		})
	})
	if len(unmet) <= spare {
		return nil, nil
	}
	return unmet, nil
}
