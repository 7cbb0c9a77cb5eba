package registry

import (
	"slices"
	"strings"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

// sortVersions returns those of texts that are versions, each once, lowest first.
func sortVersions(texts []string) []string {
	parsed := make([]*semver.Version, 0, len(texts))
	for _, text := range texts {
		if v, err := semreq.ParseVersion(text); err == nil && len(text) <= manifest.MaxVersionBytes {
			parsed = append(parsed, v)
		}
	}
	slices.SortFunc(parsed, semreq.Compare)
	sorted := make([]string, len(parsed))
	for i, v := range parsed {
		sorted[i] = v.Original()
	}
	return slices.Compact(sorted)
}

// areTwins reports whether two versions may not both be published: no
// requirement tells build metadata apart, and many file systems ignore case.
func areTwins(a, b string) bool {
	a, _, _ = strings.Cut(a, "+")
	b, _, _ = strings.Cut(b, "+")
	return strings.EqualFold(a, b)
}
