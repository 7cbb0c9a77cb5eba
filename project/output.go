package project

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/project/internal/projectfile"
)

// findOutput returns the newest release build of a target, or the place of one and a zero
// time. The compiler writes under its working folder, which may be the workspace's.
func findOutput(p *projectfile.File, name string) (path string, built time.Time) {
	dirs := []string{p.Dir}
	if p.Workspace != nil {
		dirs = append(dirs, p.Workspace.Dir)
	}
	for _, dir := range dirs {
		target := cmp.Or(os.Getenv("MIDENC_TARGET_DIR"), filepath.Join("target", "miden"))
		if !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		candidate := filepath.Join(target, "release", maspconv.FileName(name))
		path = cmp.Or(path, candidate)
		if info, err := os.Stat(candidate); err == nil && info.ModTime().After(built) {
			path, built = candidate, info.ModTime()
		}
	}
	return path, built
}

func missingOutput(p *projectfile.File, name, path string) error {
	command := []string{"midenc", "--release"}
	if bin, isBin := strings.CutPrefix(name, p.Name+":"); isBin && len(p.Outputs) > 1 {
		command = append(command, "--exe", "--target", bin) // without --exe it builds the library
	}
	where := "here"
	if p.Dir != "." {
		where = "in " + safetext.Line(p.Dir)
	}
	return diag.WithHint(fmt.Errorf("%s has not been compiled for release: there is no %s", safetext.Line(name), safetext.Line(path)),
		"run `%s` %s, or `cargo miden build --release` for Rust; midenpkg runs no compiler", safetext.Command(command...), where)
}

// newestSource returns the source file of a package that was changed last. The result
// is only advice, so what cannot be read is passed over.
func newestSource(p *projectfile.File) (newest string, changed time.Time) {
	consider := func(path string) {
		if info, err := os.Stat(path); err == nil && info.ModTime().After(changed) {
			newest, changed = path, info.ModTime()
		}
	}
	consider(p.Path)
	if p.Workspace != nil { // it can hold the version and the dependencies
		consider(p.Workspace.Path)
	}
	_ = fs.WalkDir(os.DirFS(p.Dir), ".", func(name string, entry fs.DirEntry, _ error) error {
		path := filepath.Join(p.Dir, filepath.FromSlash(name))
		switch {
		case entry == nil, name == ".":
		case entry.IsDir() && (entry.Name() == "target" || entry.Name()[0] == '.' || projectfile.Exists(path)):
			return fs.SkipDir
		case entry.Name() == "Cargo.toml" || slices.Contains([]string{".masm", ".rs", ".wit", ".wat"}, filepath.Ext(name)):
			consider(path)
		}
		return nil
	})
	return newest, changed
}
