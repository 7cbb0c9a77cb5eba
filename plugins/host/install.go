package host

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/confine"
)

// maxProgramBytes caps a plugin's program, which is copied to memory at each start.
const maxProgramBytes = 512 << 20

// InstallOptions adjusts [Install].
type InstallOptions struct {
	// SHA256 is the digest, in hex, that the program must have before it is run at all.
	SHA256 string
	// Replace allows an installed plugin of the same name to be replaced.
	Replace bool
}

// Load pins the program at path as it is now, and runs it to ask what it is.
// The result can be opened like an installed plugin.
func Load(ctx context.Context, path string) (*Plugin, error) { return load(ctx, path, "") }

func load(ctx context.Context, path, wantDigest string) (*Plugin, error) {
	wantDigest = strings.ToLower(wantDigest)
	if wantDigest != "" && !isDigest(wantDigest) {
		return nil, fmt.Errorf("%.100q is not a SHA-256 of 64 hex digits", wantDigest)
	}
	p := &Plugin{Info: plugins.Info{Name: filepath.Base(path)}}
	var err error
	if p.Path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if p.SHA256, err = copyProgram(io.Discard, path); err != nil {
		return nil, err
	}
	if wantDigest != "" && p.SHA256 != wantDigest {
		return nil, fmt.Errorf("%s has SHA-256 %s, not the expected %s; it was not run", path, p.SHA256, wantDigest)
	}
	session, err := p.start(ctx, nil, noArchive(), defaultTimeout)
	if err != nil {
		return nil, err
	}
	defer session.close()
	answer, err := session.describe()
	if err != nil {
		return nil, err
	}
	info := plugins.Info{Name: answer.Name, Version: answer.Version, Description: answer.Description, Extensions: answer.Extensions}
	for _, magic := range answer.Magic {
		info.Magic = append(info.Magic, plugins.Magic{Offset: int(magic.Offset), Bytes: magic.Bytes})
	}
	if err := checkInfo(info); err != nil {
		return nil, &PluginError{Plugin: p.Name, Problem: "describes itself wrongly: " + err.Error()}
	}
	p.Info = info
	return p, nil
}

// noArchive is what a plugin is given when it is not asked to read.
func noArchive() *io.SectionReader { return io.NewSectionReader(strings.NewReader(""), 0, 0) }

// copyProgram returns the digest of what it copied.
func copyProgram(to io.Writer, path string) (digest string, err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "", diag.WithHint(fmt.Errorf("%s is a folder", path), "run `go build` there, and name the program that it makes")
	}
	program, size, err := regfile.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", diag.WithHint(fmt.Errorf("%s: %w", safetext.Line(path), diag.Cause(err)),
			"name a plugin's compiled program; none is downloaded, or looked for on PATH")
	} else if err != nil {
		return "", err
	}
	defer program.Close()
	if size > maxProgramBytes {
		return "", fmt.Errorf("%s is larger than %d MiB", path, maxProgramBytes>>20)
	}
	return confine.Digest(io.TeeReader(io.LimitReader(program, size), to))
}

// Install copies the program at path into the store, under the name of its
// format, and pins its SHA-256. The pin is checked at every start.
func Install(ctx context.Context, path string, options InstallOptions) (*Plugin, error) {
	p, err := load(ctx, path, options.SHA256)
	if err != nil {
		return nil, err
	}
	store, err := storeDir()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(store, 0o755); err != nil {
		return nil, err
	}
	stage, err := atomicfs.StageDir(store)
	if err != nil {
		return nil, err
	}
	defer stage.Discard()
	if err := p.writeTo(stage.Path()); err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok && strings.HasPrefix(failed.Path, stage.Path()) {
			err = atomicfs.WriteError(filepath.Join(store, p.Name), err)
		}
		return nil, err
	}
	commit := stage.CommitNew
	if old, err := readInstalled(store, p.Name); options.Replace || err != nil || old.SHA256 == p.SHA256 {
		commit = stage.Commit
	}
	if err := commit(filepath.Join(store, p.Name)); errors.Is(err, fs.ErrExist) {
		return nil, diag.WithHint(fmt.Errorf("another program is installed for %s", p.Name), "pass --force to replace it")
	} else if err != nil {
		return nil, err
	}
	return readInstalled(store, p.Name)
}

func (p *Plugin) writeTo(dir string) error {
	program, err := atomicfs.Create(filepath.Join(dir, programFile()), 0o755)
	if err != nil {
		return err
	}
	defer program.Discard()
	buffered := bufio.NewWriterSize(program, 1<<20)
	if digest, err := copyProgram(buffered, p.Path); err != nil {
		return err
	} else if digest != p.SHA256 {
		return fmt.Errorf("%s changed while it was being installed", p.Path)
	}
	text, err := json.MarshalIndent(record{recordVersion, p.SHA256, p.Info}, "", "  ")
	if err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	if err := program.Commit(); err != nil {
		return err
	}
	return atomicfs.WriteFile(filepath.Join(dir, recordFile), append(text, '\n'), 0o644)
}
