//go:build unix

package atomicfs

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestSweepLeavesOtherUsersFoldersInASharedOne(t *testing.T) {
	dir := t.TempDir()
	testenv.Check(t, os.Chmod(dir, 0o777|fs.ModeSticky))
	ours, theirs := stageWith(t, dir, "a").scratch, stageWith(t, dir, "b").scratch
	testenv.Check(t, ours.lock.Close())
	testenv.Check(t, theirs.lock.Close())
	if err := os.Chown(theirs.dir, os.Geteuid()+1, -1); err != nil {
		testenv.Missing(t, "only root can give a folder away: %v", err)
	}
	Sweep(dir)
	wantNames(t, dir, filepath.Base(theirs.dir))
}
