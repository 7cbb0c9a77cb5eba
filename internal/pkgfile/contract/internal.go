package contract

import (
	"regexp"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/masp"
)

// compilerSymbol matches the helpers of the canonical ABI and both of Rust's manglings.
var compilerSymbol = regexp.MustCompile(`^(cabi_realloc|cabi_post_|__wasm_call_ctors$|_ZN\d|_R[CINMXY].*\d)`)

// Internal returns a test for the procedures that the Rust compiler exports for its own
// use. Nobody calls them by name, and their names and roots can change in any build.
//
// They are known by their names or, in a component, by not being among the functions
// that it lifts. A procedure with a marker is never internal.
func Internal(exports []masp.Export) func(masp.Export) bool {
	components := map[string]bool{}
	for _, e := range exports {
		if id := witPackage(e.Path); id != "" && isLifted(e) {
			components[id] = true
		}
	}
	return func(e masp.Export) bool {
		if e.Kind != masp.ProcedureExport || isLifted(e) || len(Markers(e)) > 0 {
			return false
		}
		return compilerSymbol.MatchString(masmpath.Last(e.Path)) || e.Signature != nil && components[witPackage(e.Path)]
	}
}

func isLifted(e masp.Export) bool {
	return e.Signature != nil && e.Signature.Convention == masp.ComponentModel
}

// witPackage returns the "miden:wallet" of ::"miden:wallet/basic@0.1.0"::send, or "".
func witPackage(path string) string {
	parts, err := masmpath.Split(path)
	if err != nil || !strings.Contains(parts[0], ":") {
		return ""
	}
	id, _, _ := strings.Cut(parts[0], "/")
	return id
}
