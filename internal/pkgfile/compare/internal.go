package compare

import (
	"slices"
	"strings"
	"unicode"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/wit"
)

// internalPaths returns the paths of the procedures that the compiler exports for itself.
func (s side) internalPaths() map[string]bool {
	paths := map[string]bool{}
	for _, e := range s.Exports {
		if e.Internal {
			paths[e.Path] = true
		}
	}
	return paths
}

// nameKeyLetters is fewer letters than import keeps of a long name, with room for its hyphens.
const nameKeyLetters = 40

// nameKey is the same for a procedure's name and for the WIT name that import made of it.
func nameKey(name string) string {
	letters := strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
	return letters[:min(len(letters), nameKeyLetters)]
}

// withoutInternalItems leaves out of the older side's WIT what an earlier midenpkg wrote
// there for the compiler's own procedures, where the newer side no longer has it.
func withoutInternalItems(older, newer []item, exports []describe.Export) []item {
	internal, public := map[string]bool{}, map[string]bool{}
	for _, e := range exports {
		if e.Internal {
			internal[nameKey(e.Name)] = true
		} else {
			public[nameKey(e.Name)] = true
		}
	}
	if len(internal) == 0 {
		return older
	}
	remains, offered := map[string]bool{}, map[string]bool{}
	for _, it := range newer {
		remains[it.Path] = true
		if it.Kind == wit.KindFunction {
			offered[it.Name] = true
		}
	}
	// A lifted function and the internal one behind it can share a name.
	isInternal := func(it item) bool {
		key := nameKey(it.Name)
		return it.Kind == wit.KindFunction && internal[key] && (!public[key] || offered[it.Name])
	}
	holder := func(it item) string { return strings.SplitN(it.Path, "#", 2)[0] }
	onlyInternal := map[string]bool{} // by interface
	for _, it := range older {
		if all, seen := onlyInternal[holder(it)]; it.Kind == wit.KindFunction {
			onlyInternal[holder(it)] = isInternal(it) && (all || !seen)
		}
	}
	return slices.DeleteFunc(older, func(it item) bool {
		return !remains[it.Path] && (isInternal(it) || onlyInternal[holder(it)] || onlyInternal[it.Interface])
	})
}
