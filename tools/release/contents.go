package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// stamp dates every file and man page, so that the archives do not depend on the clock.
var stamp = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)

type file struct {
	path string
	data []byte
	mode fs.FileMode
}

func output(env []string, args ...string) ([]byte, error) {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(args, " "), err)
	}
	return out, nil
}

// goEnv overrides each setting of the caller's that would change a binary.
func goEnv(system, arch string) []string {
	return []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0",
		"GOFLAGS=-mod=readonly", "GOEXPERIMENT=", "GOFIPS140=off", "GOWORK=off"}
}

func compile(path, version, system, arch, tags string) error {
	_, err := output(goEnv(system, arch), "go", "build", "-trimpath", "-buildvcs=false", "-tags="+tags,
		"-ldflags=-s -w -X main.version="+version, "-o", path, "./cmd/midenpkg")
	return err
}

// sharedFiles returns what every archive has beside the program.
func sharedFiles(work, version string) ([]file, error) {
	generator, manual := filepath.Join(work, "generator.exe"), filepath.Join(work, "man", "man1")
	if err := compile(generator, version, runtime.GOOS, runtime.GOARCH, "manual"); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(manual, 0o777); err != nil {
		return nil, err
	}
	if _, err := output(nil, generator, "manual", manual, stamp.Format(time.DateOnly)); err != nil {
		return nil, err
	}

	var files []file
	for _, c := range [][2]string{{"bash", "midenpkg.bash"}, {"fish", "midenpkg.fish"}, {"powershell", "midenpkg.ps1"}, {"zsh", "_midenpkg"}} {
		script, err := output(nil, generator, "completion", c[0])
		if err != nil {
			return nil, err
		}
		files = append(files, file{"completions/" + c[1], script, 0o644})
	}
	pages, pagesErr := readMatches(os.DirFS(work), "", "man/man1/*.1")
	docs, docsErr := documents(os.DirFS("."))
	licences, licencesErr := moduleLicences()
	return slices.Concat(files, pages, docs, licences), errors.Join(pagesErr, docsErr, licencesErr)
}

// documents leaves out what editors and Finder drop in a checkout, which would change the archives.
func documents(checkout fs.FS) ([]file, error) {
	return readMatches(checkout, "", "README.md", "CHANGELOG.md", "CONTRIBUTING.md", "LICENSE", "docs/[^.]*.md", "docs/[^.]*.png", "docs/guides/[^.]*.md",
		// The README and the guides work on these.
		"examples/*/m*.toml", "examples/*/*.masm", "examples/*/*.wit", "examples/*/manifest.lock", "examples/*/lib/*.mast",
		"examples/shapes/*/*.toml", "examples/shapes/*/*.masm", "testdata/projects/*.masp",
		// The reference links to these.
		"plugins/plugin.proto", "examples/plugin-rust/src/main.rs", "testdata/README.md", "tools/oracle/README.md")
}

func readMatches(fsys fs.FS, prefix string, patterns ...string) ([]file, error) {
	var paths []string
	for _, pattern := range patterns {
		matches, err := fs.Glob(fsys, pattern)
		if err != nil {
			return nil, err
		}
		paths = append(paths, matches...)
	}
	var files []file
	for _, path := range paths {
		data, err := fs.ReadFile(fsys, path)
		if err != nil {
			return nil, err
		}
		files = append(files, file{prefix + path, data, 0o644})
	}
	return files, nil
}
