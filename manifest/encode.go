package manifest

import (
	"bytes"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

// Encode returns the canonical manifest, the one an unpacked package has. It
// holds only what a package stores, so no [rodata] and no dependency's Path or
// Key. The same value gives the same bytes in every release.
func (m *Manifest) Encode() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "[package]\nname = %s\nversion = %s\n", tomltree.Quote(m.Name), tomltree.Quote(m.Version))
	if m.MidenVersion != "" {
		fmt.Fprintf(&out, "miden-version = %s\n", tomltree.Quote(m.MidenVersion))
	}
	out.WriteString(m.About.Encode())

	section, startKey := m.Kind.keys()
	fmt.Fprintf(&out, "\n[%s]\n", section)
	if !m.Start.IsZero() {
		fmt.Fprintf(&out, "%s = \"%s\"\n", startKey, m.Start)
	}

	if m.Docs || m.Debug {
		out.WriteString("\n[extras]\n")
	}
	if m.Docs {
		out.WriteString("docs = true\n")
	}
	if m.Debug {
		out.WriteString("debug = true\n")
	}

	if len(m.Dependencies) > 0 {
		out.WriteString("\n[dependencies]\n")
	}
	for _, d := range m.Dependencies {
		fmt.Fprintf(&out, "%s = %s\n", tomltree.QuoteKey(d.Name), d.encode())
	}
	return out.Bytes()
}

// keys returns the section that declares a kind, and its key for [Manifest.Start].
func (k Kind) keys() (section, start string) {
	if k == Program {
		return "bin", "entrypoint"
	}
	return "lib", "start"
}

func (d Dependency) encode() string {
	requirement := tomltree.Quote(d.Requirement)
	if d.Digest == nil && !d.Vendored && !d.Provided {
		return requirement
	}
	text := "{ version = " + requirement
	if d.Digest != nil {
		text += fmt.Sprintf(", digest = \"%s\"", d.Digest)
	}
	if d.Vendored {
		text += ", vendored = true"
	}
	if d.Provided {
		text += ", provided = true"
	}
	return text + " }"
}
