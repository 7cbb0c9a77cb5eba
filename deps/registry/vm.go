package registry

import (
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/manifest"
)

// maxVMRanges is far above the rows of the release table.
const maxVMRanges = 256

// A vmSupport says which VM releases load a package, as far as its publisher's midenpkg knew.
type vmSupport struct {
	Loads [][2]string `json:"loads"` // the first and the last release of each range
	Knew  string      `json:"knew"`  // the newest release in the publisher's table
}

func newVMSupport(loading release.Set) *vmSupport {
	support := &vmSupport{Loads: [][2]string{}, Knew: release.Newest().Last}
	continues := false
	for _, row := range release.Rows() {
		switch {
		case loading.Has(row) && continues:
			support.Loads[len(support.Loads)-1][1] = row.Last
		case loading.Has(row):
			support.Loads = append(support.Loads, [2]string{row.First, row.Last})
		}
		continues = loading.Has(row)
	}
	return support
}

func (s *vmSupport) validate() error {
	if s == nil {
		return nil
	}
	if len(s.Loads) > maxVMRanges {
		return fmt.Errorf("it states more than %d ranges of VM releases", maxVMRanges)
	}
	sound := manifest.CheckVersion(s.Knew) == nil
	for _, ends := range s.Loads {
		sound = sound && manifest.CheckVersion(ends[0]) == nil && manifest.CheckVersion(ends[1]) == nil
	}
	if !sound {
		return errors.New("its VM releases are not versions")
	}
	return nil
}

// LoadsOn reports whether a release of the Miden VM, such as "0.35.0", loads the
// package. It is false for a release that this midenpkg does not know. Where the
// publisher's midenpkg said nothing of the release, the answer rests on
// MASTVersion and MidenVersion alone.
func (m *Metadata) LoadsOn(vmVersion string) bool {
	vm, err := release.Find(vmVersion)
	if err != nil || !vm.Satisfies(m.MidenVersion) {
		return false
	}
	isAfter := func(version string) bool {
		v, _ := semreq.ParseVersion(version)
		return vm.Version.GreaterThan(v)
	}
	if m.vm != nil && !isAfter(m.vm.Knew) {
		// Rows are compared, since a row may have gained releases since.
		return slices.ContainsFunc(m.vm.Loads, func(ends [2]string) bool {
			last, _ := semreq.ParseVersion(ends[1])
			first, _ := semreq.ParseVersion(vm.First)
			return vm.Satisfies(ends[0]) && !first.GreaterThan(last)
		})
	}
	forest, err := semreq.ParseVersion(m.MASTVersion)
	return err != nil || forest.Patch() < 256 && release.ReadingForest(uint8(forest.Patch())).Has(vm.Row)
}
