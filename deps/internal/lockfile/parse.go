package lockfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const mendHint = `restore the file from version control, or run "midenpkg update" to write it anew, which trusts the registry afresh`

// ErrNewerFormat means that a later midenpkg wrote the file.
var ErrNewerFormat = errors.New("upgrade midenpkg")

// sourceSyntax admits no character that a shell would act on, since hints quote a source.
var sourceSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:registry|vendor|[a-z]+://[\w.:/%+~\[\]-]+)$`)
})

// IsSource reports whether text may be the source of an entry.
func IsSource(text string) bool { return sourceSyntax().MatchString(text) }

// Parse reads the file called fileName, and stops at its first fault.
func Parse(fileName string, data []byte) ([]Entry, error) {
	text, err := textfile.Decode(fileName, data)
	if err != nil {
		return nil, err
	}
	if fault := findConflictMarker(fileName, text); fault != nil {
		return nil, fault
	}
	r := reader{source: diag.Source{Name: fileName, Text: text}}
	if fault := tomltree.CheckParts(&r.source); fault != nil {
		return nil, fault.WithHint(mendHint)
	}
	r.read()
	if r.err == nil {
		r.check()
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.entries, nil
}

// findConflictMarker also finds what is left of a conflict that was half mended.
func findConflictMarker(fileName, text string) *diag.Diagnostic {
	offset := 0
	for line := range strings.Lines(text) {
		for _, marker := range [...]string{"<<<<<<<", "|||||||", "=======", ">>>>>>>"} {
			if strings.HasPrefix(line, marker) {
				source := diag.Source{Name: fileName, Text: text}
				return source.At(offset, len(marker), "the file has an unresolved merge conflict").
					WithHint(`take either side and build, which keeps that side's versions; or run "midenpkg update" to choose all anew`)
			}
		}
		offset += len(line)
	}
	return nil
}

// A reader works on TOML's syntax tree, because the library's decoder takes time
// quadratic in the number of unknown keys, and a lock may come in an archive.
type reader struct {
	source  diag.Source
	entries []Entry
	headers []unstable.Range // of entries
	keys    []string         // those of the current table so far
	hasForm bool             // the format's version has been read
	err     error            // the first fault
}

func (r *reader) fail(at unstable.Range, format string, args ...any) {
	if r.err == nil {
		r.err = r.source.At(int(at.Offset), int(at.Length), format, args...).WithHint(mendHint)
	}
}

func (r *reader) read() {
	var parser unstable.Parser
	for parser.Reset([]byte(r.source.Text)); r.err == nil && parser.NextExpression(); {
		expression := parser.Expression()
		if expression.Kind != unstable.KeyValue {
			r.keys = nil
		}
		switch f := r.field(expression, &r.keys); {
		case expression.Kind == unstable.ArrayTable && f.key == "package":
			r.entries, r.headers = append(r.entries, Entry{}), append(r.headers, f.at)
		case expression.Kind != unstable.KeyValue:
			r.fail(f.at, "want [[package]]")
		case len(r.entries) > 0:
			r.readEntry(&r.entries[len(r.entries)-1], f)
		default:
			r.readFormat(f)
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok && fault.Highlight != nil {
		r.fail(parser.Range(fault.Highlight), "invalid TOML: %v", fault)
	} else if parser.Error() != nil {
		r.fail(unstable.Range{}, "invalid TOML: %v", parser.Error())
	}
}

// A field is a key and its value. A header has no value.
type field struct {
	key   string
	at    unstable.Range
	value *unstable.Node
}

func (r *reader) field(node *unstable.Node, seen *[]string) field {
	keys := node.Key()
	keys.Next()
	f := field{key: string(keys.Node().Data), at: keys.Node().Raw}
	if !keys.IsLast() {
		r.fail(f.at, "a dotted key has no place here")
	} else if slices.Contains(*seen, f.key) {
		r.fail(f.at, "%.80q is there twice", f.key)
	}
	if node.Kind == unstable.KeyValue {
		f.value, *seen = node.Value(), append(*seen, f.key)
	}
	return f
}

func (r *reader) want(f field, kind unstable.Kind, wording string) bool {
	if f.value.Kind != kind {
		r.fail(f.at, "%s: want %s", f.key, wording)
	}
	return r.err == nil
}

func (r *reader) text(f field) string {
	r.want(f, unstable.String, "a string")
	return string(f.value.Data)
}

func (r *reader) flag(f field) bool {
	return r.want(f, unstable.Bool, "true or false") && string(f.value.Data) == "true"
}

func (r *reader) digest(f field) manifest.Digest {
	digest, err := manifest.ParseDigest(r.text(f))
	if err != nil {
		r.fail(f.at, "%v", err)
	}
	return digest
}

func (r *reader) each(f field, visit func(item field)) {
	if r.want(f, unstable.Array, "an array") {
		for items := f.value.Children(); r.err == nil && items.Next(); {
			visit(field{f.key, f.at, items.Node()})
		}
	}
}

func (r *reader) unknown(f field) { r.fail(f.at, "unknown key %.80q", f.key) }

func (r *reader) readFormat(f field) {
	if f.key != "version" {
		r.unknown(f)
	} else if r.want(f, unstable.Integer, "a number") {
		version, _ := strconv.Atoi(string(f.value.Data))
		r.hasForm = string(f.value.Data) == strconv.Itoa(formatVersion)
		if version > formatVersion {
			r.err = fmt.Errorf("%s has format version %d, and this midenpkg reads %d; %w", r.source.Name, version, formatVersion, ErrNewerFormat)
		}
	}
}

func (r *reader) readEntry(e *Entry, f field) {
	switch f.key {
	case "name":
		e.Name = r.text(f)
	case "version":
		e.Version = r.text(f)
	case "digest":
		e.Digest = r.digest(f)
	case "source":
		e.Source = r.text(f)
		if !IsSource(e.Source) {
			r.fail(f.at, "source: want %q, %q or the address of a registry", SourceRegistry, SourceVendor)
		}
	case "pinned-only":
		e.PinnedOnly = r.flag(f)
	case "nested-only":
		e.NestedOnly = r.flag(f)
	case "from-path":
		e.FromPath = r.flag(f)
	case "dependencies":
		r.each(f, func(item field) { e.Dependencies = append(e.Dependencies, r.readDependency(item)) })
	case "embeds":
		r.each(f, func(item field) { e.Embeds = append(e.Embeds, r.digest(item)) })
	default:
		r.unknown(f)
	}
	e.PinnedOnly = e.PinnedOnly || e.NestedOnly
}

func (r *reader) readDependency(item field) (d manifest.Dependency) {
	var seen []string
	r.want(item, unstable.InlineTable, "tables in braces")
	for pairs := item.value.Children(); r.err == nil && pairs.Next(); {
		switch f := r.field(pairs.Node(), &seen); f.key {
		case "name":
			d.Name = r.text(f)
		case "version":
			d.Requirement = r.text(f)
		case "digest":
			d.Digest = new(r.digest(f))
		case "provided":
			d.Provided = r.flag(f)
		default:
			r.unknown(f)
		}
	}
	return d
}

func (r *reader) check() {
	if !r.hasForm {
		r.fail(unstable.Range{}, "the line \"version = %d\" is missing", formatVersion)
	}
	digests, shared := map[manifest.Digest]bool{}, map[string]bool{}
	for i, e := range r.entries {
		described := manifest.Manifest{Name: e.Name, Version: e.Version, Dependencies: e.Dependencies}
		switch err := described.Validate(); {
		case err != nil:
			r.fail(r.headers[i], "%v", err)
		case e.Digest == manifest.Digest{}:
			r.fail(r.headers[i], "%s has no digest", e.Name)
		case digests[e.Digest] || shared[e.Name] && !e.PinnedOnly:
			r.fail(r.headers[i], "%s is locked twice", e.Name)
		}
		digests[e.Digest], shared[e.Name] = true, shared[e.Name] || !e.PinnedOnly
	}
}
