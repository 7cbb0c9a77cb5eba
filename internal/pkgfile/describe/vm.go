package describe

import (
	"fmt"
	"math"
	"strings"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/mast"
)

// A VM is a release of the Miden VM.
type VM struct{ version *semver.Version }

// ParseVM reads a release as people write it: "0.23.1", "v0.23.1", or "0.23" for 0.23.0.
func ParseVM(text string) (*VM, error) {
	full := strings.TrimPrefix(text, "v")
	if strings.Count(full, ".") == 1 {
		full += ".0"
	}
	version, err := semreq.ParseVersion(full)
	if err != nil {
		return nil, fmt.Errorf("%q is not a Miden VM release, such as 0.23 or 0.23.1", text)
	}
	return &VM{version}, nil
}

// String returns the full version.
func (vm *VM) String() string { return vm.version.String() }

// atLeast counts a pre-release as the release that it leads to, whose formats it has.
func (vm *VM) atLeast(release string) bool {
	v := vm.version
	return !semver.New(v.Major(), v.Minor(), v.Patch(), "", "").LessThan(semver.MustParse(release))
}

// checkMAST demands the one MAST version that the VM reads: the last to appear up to its release.
func (vm *VM) checkMAST(version mast.Version) error {
	reads := vm.atLeast(version.MinVM())
	for later := version + 1; reads && later < math.MaxUint8; later++ {
		reads = later.MinVM() == "" || !vm.atLeast(later.MinVM())
	}
	if !reads {
		return fmt.Errorf("the code is MAST %s, for Miden VM %s, which VM %s cannot read", version, version.VMReleases(), vm)
	}
	return nil
}
