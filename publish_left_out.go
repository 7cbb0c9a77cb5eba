package midenpkg

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
)

// maxSourceCandidates bounds the search for a package's folder, which serves only advice.
const maxSourceCandidates = 1000

// findSourceFolders returns the package folders that lie near the files, by name:
// the working folder, those in it, and the two above each file.
func findSourceFolders(releases releaseFiles) map[string]string {
	candidates := []string{"."}
	for _, r := range releases {
		candidates = append(candidates, filepath.Dir(r.path), filepath.Join(filepath.Dir(r.path), ".."))
	}
	entries, _ := os.ReadDir(".")
	for _, entry := range entries {
		if entry.IsDir() && len(candidates) < maxSourceCandidates {
			candidates = append(candidates, entry.Name())
		}
	}
	slices.Sort(candidates)
	folders := map[string]string{}
	for _, dir := range slices.Compact(candidates) {
		data, err := regfile.Read(filepath.Join(dir, manifest.FileName), manifest.MaxFileBytes)
		if err != nil {
			continue
		}
		if m, err := manifest.Parse(manifest.FileName, data); err == nil {
			folders[m.Name] = dir
		}
	}
	return folders
}

// leftOutWarnings names a README or a licence at the top of the package's folder that the package lacks.
func (r *releaseFile) leftOutWarnings(dir string) (warnings []string) {
	if dir == "" {
		return nil
	}
	entries, _ := os.ReadDir(dir)
	extras, _ := r.pkg.Extras()
	stated, err := supplement.Manifest(r.pkg.Package)
	hasReadme := err == nil && stated.About.Readme != ""
	for _, entry := range entries {
		kind := documentKind(entry.Name())
		if kind == "" || kind == "readme" && hasReadme || entry.IsDir() || slices.ContainsFunc(extras, func(e codec.Extra) bool { return documentKind(e.Path) == kind }) {
			continue
		}
		remedy := "copy or link it into " + filepath.Join(dir, layout.ExtrasFolder) + string(filepath.Separator)
		if kind == "readme" {
			remedy = fmt.Sprintf("add readme = %q under [package]", entry.Name())
		}
		warnings = append(warnings, safetext.Line(fmt.Sprintf("%s is not in the package; to include it, %s", filepath.Join(dir, entry.Name()), remedy)))
	}
	return warnings
}

// documentKind returns "readme", "licence" or "".
func documentKind(name string) string {
	switch name = strings.ToLower(name); {
	case strings.HasPrefix(name, "readme"):
		return "readme"
	case strings.HasPrefix(name, "license"), strings.HasPrefix(name, "licence"), strings.HasPrefix(name, "copying"):
		return "licence"
	}
	return ""
}
