package disk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

type tree = map[string]string

func proceed() error { return nil }

// staged writes files, whose keys are as archivetest.Snapshot gives them.
func staged(t *testing.T, target string, files tree) *Writer {
	t.Helper()
	w, err := Create(target)
	testenv.Check(t, err)
	t.Cleanup(w.Discard)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if dir, isDir := strings.CutSuffix(name, "/"); isDir {
			testenv.Check(t, w.Mkdir(dir, 0o755))
		} else {
			testenv.Check(t, w.WriteFile(name, 0o644, int64(len(files[name])), strings.NewReader(files[name])))
		}
	}
	return w
}

func TestEverySizeAndDepth(t *testing.T) {
	files := tree{}
	for _, size := range []int{0, 1, batchBytes - 1, batchBytes, batchBytes + 1, 3 * batchBytes} {
		files[fmt.Sprint("text", size)] = strings.Repeat("x", size)
		files[fmt.Sprint("holes", size)] = strings.Repeat("\x00", size)
		files[fmt.Sprint("mixed", size)] = strings.Repeat("\x00", size) + "x" + strings.Repeat("\x00", size)
	}
	for depth := 1; depth < 3*maxOpenFolders; depth++ {
		dir := strings.Repeat("d/", depth)
		files[dir], files[dir+"a"], files[dir+"z"] = "", dir, dir
	}
	target := filepath.Join(t.TempDir(), "new", "out")
	testenv.Check(t, staged(t, target, files).Commit(proceed))
	archivetest.WantTree(t, target, files)
}

func TestSizeIsOnlyAGuess(t *testing.T) {
	target, long := t.TempDir(), strings.Repeat("long", batchBytes)
	w := staged(t, target, tree{"first": "1"})
	testenv.Check(t, w.WriteFile("under", 0o644, 1, strings.NewReader(long)))
	testenv.Check(t, w.WriteFile("over", 0o644, 1<<40, strings.NewReader("short")))
	testenv.Check(t, w.Copy("copy", "over", 0o644))
	testenv.Check(t, w.Commit(proceed))
	archivetest.WantTree(t, target, tree{"first": "1", "under": long, "over": "short", "copy": "short"})
}

func TestTruncatedContentIsAnError(t *testing.T) {
	for _, size := range []int{5, 2 * batchBytes} {
		content := io.MultiReader(strings.NewReader(strings.Repeat("x", size)), iotest.ErrReader(io.ErrUnexpectedEOF))
		if err := staged(t, t.TempDir(), nil).WriteFile("a", 0o644, 0, content); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("after %d bytes: %v", size, err)
		}
	}
}

func TestExistingTarget(t *testing.T) {
	before := tree{"d/": "", "d/mine": "mine", "same": "same"}
	for name, c := range map[string]struct {
		files    tree
		conflict string
	}{
		"merges":              {tree{"d/": "", "d/new": "1", "e/": "", "same": "same"}, ""},
		"other content":       {tree{"a": "1", "same": "SAME"}, "same"},
		"nested":              {tree{"a": "1", "d/": "", "d/mine": "theirs"}, "d/mine"},
		"file for a folder":   {tree{"a": "1", "d": ""}, "d"},
		"folder for the file": {tree{"a": "1", "same/": ""}, "same"},
	} {
		t.Run(name, func(t *testing.T) {
			parent := t.TempDir()
			target := filepath.Join(parent, "out")
			testenv.Check(t, staged(t, target, before).Commit(proceed))
			w := staged(t, target, c.files)
			archivetest.WantTree(t, target, before) // as a kill would leave it

			want, err := maps.Clone(before), w.Commit(proceed)
			if c.conflict == "" {
				testenv.Check(t, err)
				maps.Copy(want, c.files)
			} else if at, ok := errors.AsType[*fs.PathError](err); !ok || at.Path != c.conflict || !errors.Is(err, ErrOccupied) {
				t.Errorf("got %v, want a conflict at %s", err, c.conflict)
			}
			archivetest.WantTree(t, target, want)
			if left, _ := os.ReadDir(parent); len(left) != 1 {
				t.Errorf("left beside the target: %v", left)
			}
		})
	}
}

func TestLinksInTheTargetAreNotFollowed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("making links needs a privilege")
	}
	target, outside := t.TempDir(), t.TempDir()
	testenv.Check(t, os.Symlink(outside, filepath.Join(target, "d")))
	testenv.Check(t, os.Symlink(filepath.Join(outside, "f"), filepath.Join(target, "f")))
	for _, files := range []tree{{"d/": "", "d/x": "x"}, {"f": "x"}} {
		if err := staged(t, target, files).Commit(proceed); !errors.Is(err, ErrOccupied) {
			t.Errorf("%v: %v", files, err)
		}
	}
	archivetest.WantTree(t, outside, tree{})

	// A link in the path that the user gave is the user's choice.
	testenv.Check(t, staged(t, filepath.Join(target, "d"), tree{"x": "x"}).Commit(proceed))
	archivetest.WantTree(t, outside, tree{"x": "x"})
}

func TestAFileThatAppearsDuringTheCommitIsKept(t *testing.T) {
	target := t.TempDir()
	err := staged(t, target, tree{"a": "1", "b/": "", "c": "3"}).Commit(func() error {
		return os.WriteFile(filepath.Join(target, "c"), []byte("mine"), 0o644)
	})
	if !errors.Is(err, ErrOccupied) {
		t.Error(err)
	}
	archivetest.WantTree(t, target, tree{"c": "mine"})
}

func TestDiscardLeavesNoParents(t *testing.T) {
	parent := t.TempDir()
	staged(t, filepath.Join(parent, "a", "b"), tree{"x": "x"}).Discard()
	archivetest.WantTree(t, parent, tree{})
}

// Writing one name twice is what "A" and "a" look like to a disk that folds case.
func TestCollision(t *testing.T) {
	target := t.TempDir()
	w := staged(t, target, tree{"a": "1", "d/": ""})
	if err := w.Mkdir("d", 0o755); !errors.Is(err, ErrCollision) {
		t.Errorf("folder: %v", err)
	}
	testenv.Check(t, w.WriteFile("a", 0o644, 1, strings.NewReader("2")))
	if err := w.Commit(proceed); !errors.Is(err, ErrCollision) {
		t.Errorf("file: %v", err)
	}
	archivetest.WantTree(t, target, tree{})
}

func TestBadNames(t *testing.T) {
	w := staged(t, t.TempDir(), nil)
	for _, name := range []string{"a\x00b", "../a", "/a", "a/../..", ".midenpkg-tmp-1"} {
		if err := w.Mkdir(name, 0o755); !errors.Is(err, ErrBadName) {
			t.Errorf("%q: %v", name, err)
		}
	}
}
