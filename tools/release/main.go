// Command release makes the archives of a release, and their checksums. The
// same sources, version and Go toolchain give the same bytes on any machine.
//
//	go run ./tools/release [-o DIR] [-targets linux/amd64,...] VERSION
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/manifest"
)

const allTargets = "darwin/amd64,darwin/arm64,linux/amd64,linux/arm64,windows/amd64,windows/arm64"

func main() {
	log.SetFlags(0)
	out := flag.String("o", "dist", "the `folder` to write to")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	if err := release(*out, strings.Split(*targets, ","), flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func release(out string, targets, args []string) error {
	if len(args) != 1 {
		return errors.New("usage: go run ./tools/release [-o DIR] [-targets OS/ARCH,...] VERSION")
	}
	for _, target := range targets {
		if system, arch, _ := strings.Cut(target, "/"); system == "" || arch == "" {
			return fmt.Errorf("the target %q is not OS/ARCH, such as linux/amd64", target)
		}
	}
	version := strings.TrimPrefix(args[0], "v")
	if err := errors.Join(manifest.CheckVersion(version), os.MkdirAll(out, 0o777)); err != nil {
		return err
	}
	work, err := os.MkdirTemp("", "release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	shared, err := sharedFiles(work, version)
	if err != nil {
		return err
	}

	var sums []byte
	for _, target := range targets {
		name, archive, err := archiveFor(work, version, target, shared)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := atomicfs.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return atomicfs.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

func archiveFor(work, version, target string, shared []file) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	program, extension, pack := "midenpkg", ".tar.gz", packTarGz
	if system == "windows" {
		program, extension, pack = "midenpkg.exe", ".zip", packZip
	}
	path := filepath.Join(work, program)
	if err := compile(path, version, system, arch, ""); err != nil {
		return "", nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return "", nil, err
	}
	top := fmt.Sprintf("midenpkg-%s-%s-%s", version, system, arch)
	archive, err = pack(top, slices.Concat([]file{{program, binary, 0o755}}, shared))
	return top + extension, archive, err
}
