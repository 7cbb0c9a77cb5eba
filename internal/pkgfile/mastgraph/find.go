package mastgraph

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
)

// listedChoices keeps a message readable for a library of thousands of procedures.
const listedChoices = 20

// Find returns the node that query stands for: a procedure's name or the last
// parts of it, or the start of a digest. A root wins over an inner node. The
// empty query is the entrypoint, or else the only root.
func Find(d *describe.Description, forest *mast.Forest, query string) (uint32, error) {
	if len(d.Roots) == 0 {
		return 0, errors.New("it has no code to draw")
	}
	found := search(d, forest, query)
	switch {
	case len(found) == 1:
		return nodeOf(forest, found[0].Digest)
	case query == "":
		return 0, diag.WithHint(fmt.Errorf("it has no entrypoint; its procedures are:%s", choices(describe.NamedRoots(d))), "choose one with --procedure")
	case len(found) == 0:
		return 0, fmt.Errorf("it has no procedure %q; its procedures are:%s", query, choices(describe.NamedRoots(d)))
	}
	return 0, fmt.Errorf("%q could be any of:%s", query, choices(found))
}

func search(d *describe.Description, forest *mast.Forest, query string) []describe.Root {
	if query == "" {
		if d.Start != nil {
			return []describe.Root{{Digest: *d.Start}}
		}
		return d.Roots
	}
	plain, prefix := plainName(query), strings.TrimPrefix(strings.ToLower(query), "0x")
	begins := func(digest mast.Digest) bool { return strings.HasPrefix(hex.EncodeToString(digest[:]), prefix) }
	named := func(matches func(name string) bool) func(describe.Root) bool {
		return func(root describe.Root) bool { return slices.ContainsFunc(root.Names, matches) }
	}
	for _, matches := range []func(describe.Root) bool{
		named(func(name string) bool { return plainName(name) == plain }),
		named(func(name string) bool { return strings.HasSuffix(plainName(name), "::"+plain) }),
		named(func(name string) bool { return strings.HasSuffix("::"+asWIT(plainName(name)), "::"+asWIT(plain)) }),
		func(root describe.Root) bool { return begins(root.Digest) },
	} {
		if found := slices.DeleteFunc(slices.Clone(d.Roots), func(root describe.Root) bool { return !matches(root) }); len(found) > 0 {
			return found
		}
	}
	var inner []describe.Root
	seen := map[mast.Digest]bool{}
	for i := range uint32(forest.NumNodes()) {
		if digest := forest.Node(i).Digest; begins(digest) && !seen[digest] {
			seen[digest] = true
			inner = append(inner, describe.Root{Digest: digest})
		}
	}
	return inner
}

// plainName drops what is a chore to type: the leading "::" and the quotes around parts.
func plainName(name string) string {
	return strings.ReplaceAll(strings.TrimPrefix(name, "::"), `"`, "")
}

// asWIT spells a name with hyphens, as the WIT of an imported package does.
func asWIT(name string) string { return strings.ReplaceAll(name, "_", "-") }

// nodeOf prefers the node that the VM would run, and code to an external node.
func nodeOf(forest *mast.Forest, digest mast.Digest) (uint32, error) {
	for _, root := range forest.Roots() {
		if root.Digest == digest && !root.External {
			return root.Node, nil
		}
	}
	var external []uint32
	for i := range uint32(forest.NumNodes()) {
		if node := forest.Node(i); node.Digest == digest {
			if node.Kind != mast.External {
				return i, nil
			}
			external = append(external, i)
		}
	}
	if len(external) == 0 {
		return 0, fmt.Errorf("its code has no node %s", digest)
	}
	return external[0], nil
}

// choices lists roots, those with names first.
func choices(roots []describe.Root) string {
	var named, nameless []string
	for _, root := range roots {
		if len(root.Names) == 0 {
			nameless = append(nameless, root.Digest.String())
		} else {
			named = append(named, root.Digest.String()+"  "+safetext.Line(root.Names[0]))
		}
	}
	return "\n    " + strings.Join(abridge(append(named, nameless...), listedChoices), "\n    ")
}
