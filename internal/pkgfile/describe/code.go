package describe

import (
	"bytes"
	"slices"

	"github.com/midenpkg/midenpkg/mast"
)

func (d *Description) setMASTVersion(version mast.Version) {
	d.Code.Version, d.Code.VMReleases = version.String(), version.VMReleases()
}

// setCode lists each digest once, by its text, though several roots may share it.
func (d *Description) setCode(forest *mast.Forest, names map[mast.Digest][]string) {
	d.setMASTVersion(forest.Version())
	d.Code.Nodes, d.Code.AdviceEntries = forest.NumNodes(), forest.NumAdvice()

	hasCode := map[mast.Digest]bool{}
	for _, root := range forest.Roots() {
		hasCode[root.Digest] = hasCode[root.Digest] || !root.External
	}
	for digest, own := range hasCode {
		root := Root{Digest: digest, Names: append([]string{}, names[digest]...), External: !own}
		slices.Sort(root.Names)
		root.Names = slices.Compact(root.Names)
		d.Roots = append(d.Roots, root)
	}
	slices.SortFunc(d.Roots, func(a, b Root) int { return byText(a.Digest, b.Digest) })

	for _, digest := range forest.Externals() {
		if !hasCode[digest] {
			d.Externals = append(d.Externals, digest)
		}
	}
	slices.SortFunc(d.Externals, byText)
}

func byText(a, b mast.Digest) int { return bytes.Compare(a[:], b[:]) }
