package manifest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/mast"
)

// Parse reads a manifest in UTF-8 or UTF-16. Unknown keys are faults. The
// error is always [Diagnostics], which call the file fileName.
func Parse(fileName string, data []byte) (*Manifest, error) {
	if len(data) > MaxFileBytes {
		return nil, Diagnostics{{
			File:    fileName,
			Message: fmt.Sprintf("the manifest is larger than %d MiB", MaxFileBytes>>20),
			Hint:    `move large rodata content into a file and name it with "path"`,
		}}
	}
	text, err := textfile.Decode(fileName, data)
	if err != nil {
		return nil, Diagnostics{asDiagnostic(fileName, err)}
	}
	document, faults := tomltree.Parse(fileName, text)
	p := parser{document: document, faults: faults, incomplete: len(faults) > 0}
	m := p.readManifest()
	if err := p.faults.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func (p *parser) readManifest() *Manifest {
	m := &Manifest{document: p.document}
	root := p.open(p.document.Root, "", sectionNames...)
	p.readPackage(m, p.require(root, "package", `start the file with [package], name = "my-package" and version = "0.1.0"`))
	p.readKind(m, root)
	if extras := p.openSection(root.Get("extras")); extras != nil {
		m.Docs, m.Debug = p.flag(extras.Get("docs")), p.flag(extras.Get("debug"))
		m.Exclude = p.readExclude(extras.Get("exclude"))
	}
	if wit := p.openSection(root.Get("wit")); wit != nil {
		m.WITFeatures = p.readWITFeatures(wit.Get("features"))
	}
	if section := root.Get("rodata"); p.is(section, tomltree.Table) {
		m.Rodata = p.readSegments(section)
	}
	if section := root.Get("dependencies"); p.is(section, tomltree.Table) {
		m.Dependencies = p.readDependencies(section)
	}
	return m
}

func (p *parser) readPackage(m *Manifest, section *tomltree.Node) {
	fields := p.openSection(section)
	if fields == nil {
		return
	}
	m.Name = p.text(p.require(fields, "name", `add name = "my-package"`), checkNameWithAdvice)
	m.Version = p.text(p.require(fields, "version", `add version = "0.1.0"`), CheckVersion)
	m.MidenVersion = p.text(fields.Get("miden-version"), CheckVersion)
	m.About = p.readAbout(fields)
	p.is(fields.Get("metadata"), tomltree.Table) // its content belongs to other tools
}

func (p *parser) readKind(m *Manifest, root *table) {
	lib, bin := root.Get("lib"), root.Get("bin")
	if lib != nil && bin != nil {
		later := slices.MaxFunc([]*tomltree.Node{lib, bin}, func(a, b *tomltree.Node) int { return a.KeyAt.Start - b.KeyAt.Start })
		p.fault(later.KeyAt, "a package has [lib] or [bin], not both").Hint = "keep [bin] for a program, or [lib] for a library"
	}
	if lib == nil && bin == nil && !root.misspelt["lib"] && !root.misspelt["bin"] {
		p.missing(root, "[lib] or [bin]", "add a line [lib] for a library, or [bin] and its entrypoint for a program")
	}
	if fields := p.openSection(lib); fields != nil {
		m.Start = p.root(fields.Get("start"))
	}
	if fields := p.openSection(bin); fields != nil {
		m.Kind = Program
		m.Start = p.root(p.require(fields, "entrypoint", `add entrypoint = "0x...", the MAST root of the main procedure, which "midenpkg inspect" shows for the file in lib/`))
	}
}

// maxWITFeatures caps [wit] features, since a build may read the WIT once for each.
const maxWITFeatures = 64

func (p *parser) readWITFeatures(node *tomltree.Node) []string {
	features := p.texts(node, func(feature string) error {
		if feature == "" || strings.Trim(strings.ToLower(feature), "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
			return advise(fmt.Errorf("%.80q is not the name of a WIT feature", feature), "write each name as in @unstable(feature = NAME), in a string of its own")
		}
		return nil
	})
	if len(features) > maxWITFeatures {
		p.check(node.KeyAt, fmt.Errorf("a package can turn on at most %d WIT features", maxWITFeatures))
	}
	slices.Sort(features)
	return slices.Compact(features)
}

func (p *parser) root(node *tomltree.Node) (digest mast.Digest) {
	p.text(node, func(text string) (err error) {
		if digest, err = mast.ParseDigest(text); err == nil && digest.IsZero() {
			return advise(fmt.Errorf("the %s is all zeros, which a package stores as none", node.Key), "give the MAST root of a procedure in lib/")
		}
		return err
	})
	return digest
}

func (p *parser) readDependencies(section *tomltree.Node) []Dependency {
	if len(section.Children) > MaxDependencies {
		p.check(section.Children[MaxDependencies].KeyAt, fmt.Errorf("a package can have at most %d dependencies", MaxDependencies))
		return nil
	}
	var dependencies []Dependency
	for _, entry := range section.Children {
		p.check(entry.KeyAt, checkNameWithAdvice(entry.Key))
		dependencies = append(dependencies, p.readDependency(entry))
	}
	slices.SortFunc(dependencies, func(a, b Dependency) int { return strings.Compare(a.Name, b.Name) })
	return dependencies
}

func (p *parser) readDependency(entry *tomltree.Node) Dependency {
	d := Dependency{Name: entry.Key}
	if entry.Kind != tomltree.Table {
		d.Requirement = p.text(entry, checkRequirement)
		return d
	}
	fields := p.open(entry, fmt.Sprintf("dependency %.80q", entry.Key), "version", "digest", "vendored", "path", "key", "provided")
	if fields.Get("path") == nil && !fields.misspelt["path"] {
		p.require(fields, "version", `add version = "1.0.0", or path = "../folder"`)
	}
	d.Requirement = p.text(fields.Get("version"), checkRequirement)
	d.Vendored = p.flag(fields.Get("vendored"))
	d.Path = p.path(fields.Get("path"), checkDependencyPath)
	p.text(fields.Get("digest"), func(text string) error {
		digest, err := ParseDigest(text)
		d.Digest = &digest
		return err
	})
	d.Key = p.text(fields.Get("key"), checkKey)
	if d.Provided = p.flag(fields.Get("provided")); d.Provided {
		p.check(fields.Get("provided").KeyAt, d.checkProvided())
	}
	return d
}

// checkNameWithAdvice knows the habits of other ecosystems: capitals, "ns:name", "@scope/name".
func checkNameWithAdvice(name string) error {
	err := CheckName(name)
	if err == nil {
		return nil
	}
	mended := strings.NewReplacer(":", "/", " ", "-", ".", "-").Replace(strings.ToLower(strings.Trim(name, "@ ")))
	if CheckName(mended) == nil {
		return advise(err, fmt.Sprintf("write %q", mended))
	}
	return err
}
