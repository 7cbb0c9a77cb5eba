package builder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
)

// BuildArchive packs the package in a source archive of any format that
// [ingest] reads, to the same bytes as [Build] gives for its folder. The manifest
// is at the top of the archive or in one folder there, and can reach nothing
// outside the archive. It sets Dependencies.Confine and Label itself.
func BuildArchive(ctx context.Context, path string, reading ingest.Options, opts Options) (*Result, error) {
	if err := checkArchivePath(path, opts.Output); err != nil {
		return nil, err
	}
	work, err := ingest.OpenWorkspace(ctx, ingest.File(path), reading)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", safetext.Line(path), err)
	}
	defer work.Close()

	// For messages that the label does not reach, such as those of path dependencies.
	names := strings.NewReplacer(spellings(work.Dir(), safetext.Line(path))...)
	warn := opts.Warn
	opts.Warn = func(warning string) {
		if warn != nil {
			warn(names.Replace(warning))
		}
	}
	for _, notice := range work.Notices() {
		opts.Warn(safetext.Line(path) + ": " + notice)
	}
	top, err := findPackage(work.Dir(), path)
	if err != nil {
		return nil, err
	}
	opts.Dependencies.Confine, opts.Label = work.Dir(), filepath.Join(path, top)
	result, err := Build(ctx, filepath.Join(work.Dir(), top), opts)
	if err != nil {
		return nil, diag.Reword(err, names)
	}
	return result, nil
}

func checkArchivePath(path, output string) error {
	archive, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, diag.Cause(err))
	}
	if out, err := os.Stat(output); err == nil && os.SameFile(archive, out) {
		return diag.WithHint(fmt.Errorf("%s: it is both the input and the output", path), "choose another output with -o")
	}
	if filepath.Base(path) == manifest.FileName {
		return diag.WithHint(fmt.Errorf("%s is a manifest, not a folder or an archive", path), "name its folder, %s", filepath.Dir(path))
	}
	return nil
}

// findPackage returns the folder of dir that holds the manifest, or "" for dir itself.
func findPackage(dir, label string) (string, error) {
	hasManifest := func(folder string) bool {
		_, err := os.Stat(filepath.Join(dir, folder, manifest.FileName))
		return err == nil
	}
	if hasManifest("") {
		return "", nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return "", err
	}
	var found []string
	for _, e := range entries {
		if !pathrule.IsLitter(e.Name()) && hasManifest(e.Name()) {
			found = append(found, e.Name())
		}
	}
	switch len(found) {
	case 0:
		return "", diag.WithHint(errors.New("there is no "+manifest.FileName+" in "+label+", at its top or one folder down"),
			"`midenpkg archive tree` shows what the archive holds")
	case 1:
		return found[0], nil
	}
	return "", diag.WithHint(fmt.Errorf("%s holds several packages, such as %q and %q", label, found[0], found[1]),
		"take it apart with `midenpkg archive extract`, and build the folder that you mean")
}

// spellings pairs each way to write dir with label. It does the same for the
// temporary folders above, where a path with ".." ends up.
func spellings(dir, label string) []string {
	var pairs []string
	absolute, _ := filepath.Abs(dir)
	resolved, _ := filepath.EvalSymlinks(absolute)
	for _, at := range []string{resolved, absolute, dir} {
		for name := label; slices.ContainsFunc(strings.Split(filepath.ToSlash(at), "/"), atomicfs.IsScratch); at = filepath.Dir(at) {
			pairs = append(pairs, at, name)
			name += string(filepath.Separator) + ".."
		}
	}
	return pairs
}
