package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func wantNames(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	testenv.Check(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q", dir, got, want)
	}
}

func stageWith(t *testing.T, parent, name string) *Dir {
	t.Helper()
	dir, err := StageDir(parent)
	testenv.Check(t, err)
	testenv.Check(t, os.WriteFile(filepath.Join(dir.Path(), name), nil, 0o600))
	return dir
}

func TestOldFileStaysUntilCommit(t *testing.T) {
	dir := t.TempDir()
	target := filepath.Join(dir, "out")
	testenv.Check(t, WriteFile(target, []byte("old"), 0o600))
	file, err := Create(target, 0o600)
	testenv.Check(t, err)
	_, err = file.Write([]byte("new"))
	testenv.Check(t, err)
	if err := file.CommitNew(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("CommitNew over a file: %v", err)
	}
	if data, _ := os.ReadFile(target); string(data) != "old" {
		t.Errorf("target holds %q", data)
	}
	wantNames(t, dir, "out")
}

func TestOnlyRegularFilesAreReplaced(t *testing.T) {
	if _, err := Create(t.TempDir(), 0o600); err == nil {
		t.Error("a folder was accepted as the target")
	}
}

func TestSweepTakesOnlyAbandonedWork(t *testing.T) {
	dir := t.TempDir()
	live, dead := stageWith(t, dir, "a"), stageWith(t, dir, "b")
	testenv.Check(t, dead.scratch.lock.Close()) // as a kill would
	Sweep(dir)
	wantNames(t, dir, filepath.Base(live.scratch.dir))
	live.Discard()
	wantNames(t, dir)
}

func TestFolderIsReplacedWhole(t *testing.T) {
	dir := t.TempDir()
	target := filepath.Join(dir, "out")
	testenv.Check(t, stageWith(t, dir, "first").CommitNew(target))
	if err := stageWith(t, dir, "second").CommitNew(target); !errors.Is(err, fs.ErrExist) {
		t.Errorf("CommitNew over a folder: %v", err)
	}
	testenv.Check(t, stageWith(t, dir, "third").Commit(target))
	wantNames(t, target, "third")
	wantNames(t, dir, "out")
}

func TestKillBetweenTwoRenamesRestoresTheOldFolder(t *testing.T) {
	dir := t.TempDir()
	target := filepath.Join(dir, "out")
	testenv.Check(t, stageWith(t, dir, "old").CommitNew(target))
	killed := stageWith(t, dir, "new")
	testenv.Check(t, killed.scratch.displace(target))
	testenv.Check(t, killed.scratch.lock.Close())
	Sweep(dir)
	wantNames(t, target, "old")
	wantNames(t, dir, "out")
}

func TestRacingWritersAllSucceed(t *testing.T) {
	dir := t.TempDir()
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			for range 25 {
				if err := WriteFile(filepath.Join(dir, "out"), []byte("data"), 0o600); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	wantNames(t, dir, "out")
}

func TestFailedBatchChangesNothing(t *testing.T) {
	dir := t.TempDir()
	testenv.Check(t, WriteFile(filepath.Join(dir, "replaced"), []byte("old"), 0o600))
	testenv.Check(t, WriteFile(filepath.Join(dir, "removed"), nil, 0o600))
	var batch Batch
	for _, name := range []string{"added", "replaced"} {
		_, err := batch.Create(filepath.Join(dir, name), 0o600)
		testenv.Check(t, err)
	}
	testenv.Check(t, batch.Remove(filepath.Join(dir, "removed")))
	testenv.Check(t, batch.Remove(filepath.Join(dir, "absent")))
	if err := batch.Commit(); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("Commit: %v", err)
	}
	wantNames(t, dir, "removed", "replaced")
	if data, _ := os.ReadFile(filepath.Join(dir, "replaced")); string(data) != "old" {
		t.Errorf("the replaced file holds %q", data)
	}
}

func TestCommitEachTakesAllNamesOrNone(t *testing.T) {
	dir := t.TempDir()
	testenv.Check(t, stageWith(t, dir, "b").CommitEach())
	both := stageWith(t, dir, "a")
	testenv.Check(t, os.Mkdir(filepath.Join(both.Path(), "b"), 0o700))
	if err := both.CommitEach(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("CommitEach over a file: %v", err)
	}
	wantNames(t, dir, "b")
}

func TestSweepFollowsNoLink(t *testing.T) {
	dir, elsewhere := t.TempDir(), t.TempDir()
	testenv.Check(t, WriteFile(filepath.Join(elsewhere, "private"), nil, 0o600))
	planted := stageWith(t, dir, "a").scratch
	if err := os.Symlink(elsewhere, filepath.Join(planted.dir, pendingName)); err != nil {
		testenv.Missing(t, "symbolic links: %v", err)
	}
	testenv.Check(t, planted.stamp())
	testenv.Check(t, planted.lock.Close())
	Sweep(dir)
	wantNames(t, dir)
	wantNames(t, elsewhere, "private")
}
