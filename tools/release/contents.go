package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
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
		"GOFLAGS=-mod=readonly", "GOEXPERIMENT=", "GOWORK=off"}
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
	if _, err := output([]string{fmt.Sprint("SOURCE_DATE_EPOCH=", stamp.Unix()), "TZ=UTC"}, generator, "manual", manual); err != nil {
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
	for _, source := range [][2]string{{work, "man/man1/*"}, {".", "README.md"}, {".", "LICENSE"}, {".", "docs/*.*"}} {
		matches, err := readMatches(os.DirFS(source[0]), source[1], "")
		if err != nil {
			return nil, err
		}
		files = append(files, matches...)
	}
	licences, err := moduleLicences()
	return append(files, licences...), err
}

func readMatches(fsys fs.FS, pattern, prefix string) ([]file, error) {
	paths, err := fs.Glob(fsys, pattern)
	if err != nil {
		return nil, err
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
