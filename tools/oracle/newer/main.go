// Command newer says whether a miden-core is published that the release table
// does not know. It asks cargo, and so whichever registry cargo is set up for.
//
//	go run ./tools/oracle/newer
//
// The exit status is 0 if there is none, 1 if there is one, and 2 if cargo could not say.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/midenpkg/midenpkg/internal/miden/release"
)

func main() { os.Exit(run(context.Background(), os.Stdout, os.Stderr)) }

func run(ctx context.Context, stdout, stderr io.Writer) (status int) {
	for _, requirement := range gaps(release.Rows()) {
		version, err := newestMatch(ctx, requirement)
		if err != nil {
			fmt.Fprintln(stderr, "newer:", err)
			return 2
		}
		if version != "" {
			fmt.Fprintf(stdout, "miden-core %s is published and is not in the release table; see docs/releases.md\n", version)
			status = 1
		}
	}
	if status == 0 {
		fmt.Fprintf(stdout, "no miden-core is published that the release table lacks; its newest is %s\n", release.Newest().Last)
	}
	return status
}

// gaps returns a Cargo requirement for the versions after each row and before
// the next. Upstream patches old series too, so the last gap is not enough.
func gaps(rows []*release.Row) []string {
	requirements := make([]string, len(rows))
	for i, row := range rows {
		requirements[i] = ">" + row.Last
		if i+1 < len(rows) {
			requirements[i] += ", <" + rows[i+1].First
		}
	}
	return requirements
}

const probeManifest = `[package]
name = "probe"
version = "0.0.0"
edition = "2021"

[lib]
path = "Cargo.toml"

[dependencies]
miden-core = { version = %q, default-features = false }

[workspace]
`

var lockedVersion = regexp.MustCompile(`name = "miden-core"\r?\nversion = "([^"]+)"`)

// newestMatch returns the newest miden-core that meets a requirement, or "". Cargo
// has no command that lists versions, so this has it resolve a crate that needs one.
func newestMatch(ctx context.Context, requirement string) (string, error) {
	dir, err := os.MkdirTemp("", "newer")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	manifest := filepath.Join(dir, "Cargo.toml")
	if err := os.WriteFile(manifest, fmt.Appendf(nil, probeManifest, requirement), 0o666); err != nil {
		return "", err
	}

	output, err := exec.CommandContext(ctx, "cargo", "generate-lockfile", "--color=never", "--manifest-path", manifest).CombinedOutput()
	if bytes.Contains(output, []byte("failed to select a version for the requirement `miden-core = \""+requirement)) {
		return "", nil
	}
	if err != nil {
		return "", fmt.Errorf("cargo could not look for miden-core %s: %w\n%s", requirement, err, output)
	}
	lock, err := os.ReadFile(filepath.Join(dir, "Cargo.lock"))
	if err != nil {
		return "", err
	}
	match := lockedVersion.FindSubmatch(lock)
	if match == nil {
		return "", errors.New("cargo wrote a lock file without miden-core")
	}
	return string(match[1]), nil
}
