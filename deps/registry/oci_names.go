package registry

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// plainPart is what the strictest registries take as one level of a repository name.
var plainPart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[a-z0-9]+([_-][a-z0-9]+)*$`) })

// A package name holds no ".", so an escaped part is never another's plain one.
var escapeSeparators = strings.NewReplacer("-", ".h", "_", ".u")

var unescapeSeparators = strings.NewReplacer(".h", "-", ".u", "_")

// flatSeparator follows the namespace where a registry allows no more levels. No part holds it.
const flatSeparator = "__"

// repositoryName maps a package name to a legal repository, one to one.
func repositoryName(name string, flat bool) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		if !plainPart().MatchString(part) {
			parts[i] = escapeSeparators.Replace(part)
		}
	}
	if flat {
		return strings.Join(parts, flatSeparator)
	}
	return strings.Join(parts, "/")
}

// packageName undoes repositoryName. It is false for a repository that no package maps to.
func packageName(repository string, flat bool) (name string, ok bool) {
	name = repository
	if flat {
		name = strings.Replace(name, flatSeparator, "/", 1)
	}
	name = unescapeSeparators.Replace(name)
	return name, manifest.CheckName(name) == nil && repositoryName(name, flat) == repository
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

func yankTagPrefix(m *Metadata) string { return "yank-" + hex.EncodeToString(m.Digest[:]) + "-" }

// yankTag numbers the steps of a version from 1: an odd one yanks it, an even one
// restores it, and the last counts. So no tag is moved or deleted for a yank either.
func yankTag(m *Metadata, step int) string { return yankTagPrefix(m) + strconv.Itoa(step) }

func lastYankStep(m *Metadata, tags []string) (last int) {
	prefix := yankTagPrefix(m)
	for _, tag := range tags {
		if number, ok := strings.CutPrefix(tag, prefix); ok {
			if step, err := strconv.Atoi(number); err == nil && step <= maxYankSteps+1 {
				last = max(last, step)
			}
		}
	}
	return last
}
