package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(t, os.WriteFile(path, []byte(text), 0o666))
}

// filesIn lists the files below dir as "path=content".
func filesIn(t *testing.T, dir string) (files []string) {
	t.Helper()
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			data, _ := os.ReadFile(filepath.Join(dir, path))
			files = append(files, path+"="+string(data))
		}
		return err
	}))
	return files
}

func TestOnlyOwnPendingWorkIsFinished(t *testing.T) {
	own, arrived := t.TempDir(), t.TempDir()
	s, err := newScratch(own)
	check(t, err)
	check(t, s.stamp())
	put(t, filepath.Join(s.dir, pendingName, "x"), "pending")
	check(t, s.lock.Close()) // as a kill would
	inUse.Add(-1)
	check(t, os.CopyFS(arrived, os.DirFS(own)))

	before := filesIn(t, arrived)
	Sweep(arrived)
	if after := filesIn(t, arrived); !slices.Equal(after, before) {
		t.Errorf("a copied scratch folder became %q", after)
	}
	Sweep(own)
	if got := filesIn(t, own); !slices.Equal(got, []string{"x=pending"}) {
		t.Errorf("the user's own became %q", got)
	}
}

func TestWritingNeedsNoLocks(t *testing.T) {
	for _, refusal := range []error{syscall.ENOLCK, syscall.ENOSYS} {
		dir, working := t.TempDir(), tryLock
		tryLock = func(*flock.Flock) (bool, error) { return false, refusal }
		file, err := Create(filepath.Join(dir, "a"), 0o666)
		tryLock = working
		check(t, err)
		Sweep(dir) // by a machine that has locks
		_, err = file.WriteString("whole")
		check(t, err)
		check(t, file.Commit())
		if got := filesIn(t, dir); !slices.Equal(got, []string{"a=whole"}) {
			t.Errorf("%v: the folder holds %q", refusal, got)
		}
	}
}

func TestCommitIntoKeepsOtherEntries(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"kept", "obsolete", "lib/old", "top"} {
		put(t, filepath.Join(dir, name), "old")
	}
	stage, err := StageDir(t.TempDir())
	check(t, err)
	put(t, filepath.Join(stage.Path(), "lib/new"), "new")
	put(t, filepath.Join(stage.Path(), "top"), "new")
	check(t, stage.CommitInto(dir, "obsolete", "absent", "lib"))
	if got := filesIn(t, dir); !slices.Equal(got, []string{"kept=old", "lib/new=new", "top=new"}) {
		t.Errorf("the folder holds %q", got)
	}
}

func TestARenameIsRetriedWhileTheFileIsHeld(t *testing.T) {
	held, other := errors.New("held"), errors.New("other")
	results := []error{held, held, other, nil}
	err := retry(func() (err error) { err, results = results[0], results[1:]; return err }, func(err error) bool { return errors.Is(err, held) })
	if !errors.Is(err, other) {
		t.Errorf("got %v", err)
	}
}
