package filekind

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
)

// NoManifestHint guesses why dir has no manifest: the file is misnamed, or the
// package starts further up. It returns "" if it finds no sign of either.
func NoManifestHint(dir string) string {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return ""
	}
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), ".txt") // which Notepad adds, and Explorer hides
		if !entry.IsDir() && filepath.Ext(name) != ".lock" && diag.Suggest(name, []string{manifest.FileName}) != "" {
			return fmt.Sprintf("there is a file %q; rename it to %s", entry.Name(), manifest.FileName)
		}
	}
	if _, err := os.Lstat(filepath.Join(dir, "miden-project.toml")); err == nil {
		return "it is a Miden project; `midenpkg build` makes packages of what the compiler has built there"
	}
	if slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return filepath.Ext(entry.Name()) == ".masp" }) {
		return "it holds .masp files; to pack those, name the files themselves"
	}
	at, err := filepath.Abs(dir)
	for above := dir; err == nil && at != filepath.Dir(at); {
		at, above = filepath.Dir(at), filepath.Join(above, "..")
		for _, name := range []string{manifest.FileName, "miden-project.toml"} {
			if info, err := os.Stat(filepath.Join(at, name)); err == nil && info.Mode().IsRegular() {
				return fmt.Sprintf("the folder %s has a %s; name that folder, or run the command there", above, name)
			}
		}
	}
	return ""
}
