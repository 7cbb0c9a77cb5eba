package deps

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
)

// judgeRequiredVM refuses a version that [Options.VM] does not load.
func (cs *candidateSource) judgeRequiredVM(m *registry.Metadata) *refusal {
	vm := cs.session.VM
	if vm == "" || m.LoadsOn(vm) {
		return nil
	}
	err := sentinelError{fmt.Errorf("Miden VM %s does not load %s", vm, m.ID()), ErrOtherVM} //nolint:staticcheck // a proper noun
	return &refusal{
		reason: "Miden VM " + vm + " does not load it",
		err:    diag.WithHint(err, "`midenpkg info %s` shows the VM releases that load each version", m.Name),
	}
}

// judgeOwnCode prefers versions that run where the folder's own package does.
func (cs *candidateSource) judgeOwnCode(m *registry.Metadata) *refusal {
	if stated := cs.folder.manifest.MidenVersion; stated != "" && m.MidenVersion != "" && parseVersion(stated).LessThan(parseVersion(m.MidenVersion)) {
		return &refusal{reason: fmt.Sprintf("it needs Miden VM %s, and miden-version is %s", m.MidenVersion, stated)}
	}
	if m.MASTVersion == "" {
		return nil
	}
	own := cs.ownReleases()
	if len(own) > 0 && !slices.ContainsFunc(own, func(row *release.Row) bool { return m.MASTVersion == fmt.Sprintf("0.0.%d", row.Forest.Version) }) {
		return &refusal{reason: fmt.Sprintf("it has MAST %s, and the code in %s/ is for Miden VM %s", m.MASTVersion, layout.CodeFolder, own)}
	}
	return nil
}

// codeReleases returns the VM releases that read the code in a package folder, or
// none if that is unknown. It goes by one file's header, and leaves faults to the build.
func codeReleases(dir string) release.Set {
	if dir == "" {
		return nil
	}
	entries, _ := os.ReadDir(filepath.Join(dir, layout.CodeFolder))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		file, _, err := regfile.Open(filepath.Join(dir, layout.CodeFolder, entry.Name()))
		if err != nil {
			continue
		}
		var header [8]byte // the magic, a byte of flags, and three of version
		_, _ = io.ReadFull(file, header[:])
		_ = file.Close()
		switch string(header[:4]) {
		case "MAST":
			return release.ReadingForest(header[7])
		case "MASP":
			return release.ReadingContainer(header[5])
		}
	}
	return nil
}
