//go:build unix

package sigdir

import (
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAPipeIsDamageAndIsNotWaitedFor(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "0123.minisig")
	if err := unix.Mkfifo(pipe, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, damaged, err := Read(dir); err != nil || !slices.Equal(damaged, []string{pipe}) {
		t.Errorf("got %q and %v", damaged, err)
	}
}
