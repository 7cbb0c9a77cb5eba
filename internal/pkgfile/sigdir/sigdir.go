// Package sigdir keeps the signatures of one package as files in a folder.
// Each is named after its content, so writers need no lock and none can
// displace another's. Start with [Read].
package sigdir

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/signing"
)

// Name tells s from every other signature, in 32 hex digits.
func Name(s *signing.Signature) string {
	sum := sha256.Sum256(s.Bytes())
	return hex.EncodeToString(sum[:16])
}

// Read returns the signatures in dir, which need not exist, and the paths of
// the files there that no longer hold what their name says.
func Read(dir string) (signatures []*signing.Signature, damaged []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	for _, entry := range entries {
		name, ok := strings.CutSuffix(entry.Name(), signing.Suffix)
		if !ok || strings.HasPrefix(name, ".") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		s, err := load(path)
		_, unreadable := errors.AsType[*fs.PathError](err)
		switch {
		case errors.Is(err, fs.ErrNotExist): // removed since the listing
		case unreadable:
			return nil, nil, err
		case err != nil || Name(s) != name:
			damaged = append(damaged, path)
		default:
			signatures = append(signatures, s)
		}
	}
	return signatures, damaged, nil
}

// Add puts s in dir, which it makes if need be.
func Add(dir string, s *signing.Signature) error {
	path := filepath.Join(dir, Name(s)+signing.Suffix)
	atomicfs.Sweep(dir)
	if present, err := load(path); err == nil && Name(present) == Name(s) {
		return nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return atomicfs.WriteFile(path, s.Bytes(), 0o666)
}

// load is not signing.LoadSignature, which reads a pipe too, as a user who names one expects.
func load(path string) (*signing.Signature, error) {
	data, err := regfile.Read(path, signing.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return signing.ParseSignature(data)
}
