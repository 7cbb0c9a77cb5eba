package output

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
	"github.com/midenpkg/midenpkg/manifest"
)

// parts are the entries of a package folder that a new package replaces. The lock file is not among them.
var parts = []string{manifest.FileName, "component.wit", layout.Component, layout.CodeFolder, layout.RodataFolder, layout.ExtrasFolder}

// maxKeyFileBytes is far above any file that holds only a key.
const maxKeyFileBytes = 64 << 10

// CheckReplaceable refuses what --force may not write into: anything but a package folder or an empty one.
func CheckReplaceable(target string) error {
	info, err := os.Lstat(target)
	if err != nil {
		return nil //nolint:nilerr // it is absent, or writing will say what is wrong
	}
	if !info.IsDir() {
		return refusal(target, "it is not a folder")
	}
	atomicfs.Sweep(target)
	entries, err := os.ReadDir(target)
	if err == nil && len(entries) > 0 && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == manifest.FileName }) {
		return refusal(target, "it holds files and is not a package folder")
	}
	return err
}

func refusal(target, why string) error {
	return diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "%s, so name another folder", why)
}

// Replace commits stage, which lies beside target, in place of the parts of the
// package folder there. All else in that folder stays. It refuses to remove what
// lies among the parts and cannot have come from a package.
func Replace(stage *atomicfs.Dir, target string) error {
	if err := CheckReplaceable(target); err != nil {
		return err
	}
	entries, err := os.ReadDir(target)
	if err != nil {
		return stage.CommitNew(target)
	}
	for _, part := range []string{layout.CodeFolder, layout.RodataFolder, layout.ExtrasFolder} {
		if err := checkNothingIsLost(target, stage.Path(), part); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !slices.Contains(parts, e.Name()) }) {
		return stage.Commit(target) // in one step
	}
	return stage.CommitInto(target, parts...)
}

func checkNothingIsLost(target, stage, part string) error {
	if info, err := os.Lstat(filepath.Join(target, part)); err != nil || !info.IsDir() {
		return nil //nolint:nilerr // of a link, only the link is replaced
	}
	return fs.WalkDir(os.DirFS(target), part, func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if what := irreplaceable(target, name, entry); what != "" && !isWrittenAgain(target, stage, name, entry) {
			return diag.WithHint(fmt.Errorf("%s %s, and would be lost", safetext.Line(filepath.Join(target, name)), what), "move it out of %s/ first", part)
		}
		return nil
	})
}

// irreplaceable says why a file or folder is taken for the user's own, or returns "".
func irreplaceable(target, name string, entry fs.DirEntry) string {
	if named := secrets.ByName([]string{entry.Name()}); len(named) > 0 {
		return named[0].What
	}
	if !entry.Type().IsRegular() {
		return ""
	}
	if strings.HasPrefix(name, layout.CodeFolder+"/") && strings.EqualFold(path.Ext(name), ".masm") {
		return "is source text"
	}
	data, _ := regfile.Read(filepath.Join(target, name), maxKeyFileBytes)
	if key := secrets.KeyIn(data); key != "" {
		return "holds " + key
	}
	return ""
}

// isWrittenAgain reports whether the new package holds the same file. A folder counts by its name.
func isWrittenAgain(target, stage, name string, entry fs.DirEntry) bool {
	if entry.IsDir() {
		_, err := os.Stat(filepath.Join(stage, name))
		return err == nil
	}
	old, oldErr := regfile.Read(filepath.Join(target, name), maxKeyFileBytes)
	staged, stagedErr := regfile.Read(filepath.Join(stage, name), maxKeyFileBytes)
	return oldErr == nil && stagedErr == nil && string(old) == string(staged)
}
