package registry

import (
	"encoding/hex"
	"regexp"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/signing"
)

// plainPart is what the strictest registries take as one level of a repository name.
var plainPart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[a-z0-9]+([_-][a-z0-9]+)*$`) })

// A package name holds no ".", so an escaped part is never another's plain one.
var escapeSeparators = strings.NewReplacer("-", ".h", "_", ".u")

// repositoryName maps a package name to a legal repository, one to one.
func repositoryName(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		if !plainPart().MatchString(part) {
			parts[i] = escapeSeparators.Replace(part)
		}
	}
	return strings.Join(parts, "/")
}

// versionTag swaps "+", which a tag may not hold, for "_", which a version may not.
func versionTag(version string) string { return strings.ReplaceAll(version, "+", "_") }

func tagVersion(tag string) string { return strings.ReplaceAll(tag, "_", "+") }

func signatureTagPrefix(m *Metadata) string { return "sig-" + hex.EncodeToString(m.Digest[:]) + "-" }

// signatureTag gives each signature a tag of its own. No tag is then ever
// moved, which suits registries that forbid it, and signers cannot undo each other.
func signatureTag(m *Metadata, s *signing.Signature) string {
	return signatureTagPrefix(m) + sigdir.Name(s)
}
