package compare

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
)

// cutVersions takes each "@1.2.3" out of text. WIT and the compiler write
// versions into names, and a new release does not make them other things.
func cutVersions(text string) (plain string, versions []string) {
	parts := strings.Split(text, "@")
	for i := 1; i < len(parts); i++ {
		end := strings.IndexFunc(parts[i]+" ", func(r rune) bool { return !isVersionRune(r) })
		version := strings.TrimSuffix(parts[i][:end], ".") // as in "use a:b/c@1.0.0.{t}"
		if _, err := semreq.ParseVersion(version); err == nil {
			parts[i], versions = parts[i][len(version):], append(versions, version)
		} else {
			parts[i] = "@" + parts[i]
		}
	}
	return strings.Join(parts, ""), versions
}

func isVersionRune(r rune) bool {
	return '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || r == '.' || r == '-' || r == '+'
}

// indexByName keys items by their names without versions.
func indexByName[T any](items []T, name func(T) string) map[string]T {
	sorted := slices.SortedStableFunc(slices.Values(items), func(a, b T) int { return strings.Compare(name(a), name(b)) })
	return index(sorted, func(item T) string {
		plain, _ := cutVersions(name(item))
		return plain
	})
}

// compatibleText reports whether two texts are the same but for compatible steps in the versions they mention.
func compatibleText(older, newer string) bool {
	plainOld, before := cutVersions(older)
	plainNew, after := cutVersions(newer)
	return plainOld == plainNew && slices.EqualFunc(before, after, func(a, b string) bool {
		x, _ := semreq.ParseVersion(a)
		y, _ := semreq.ParseVersion(b)
		return !y.LessThan(x) && allowed(x, y) < Breaking
	})
}
