package regfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	if _, err := Read(path, 4); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file: %v", err)
	}
	for _, text := range []string{"", "four"} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if data, err := Read(path, 4); string(data) != text || err != nil {
			t.Errorf("got %q and %v, want %q", data, err, text)
		}
	}
	if _, err := Read(path, 3); err == nil || err.Error() != path+" has 4 bytes, and the limit is 3" {
		t.Errorf("a file over the limit: %v", err)
	}
	for _, other := range []string{dir, os.DevNull} {
		if _, err := Read(other, 4); !errors.Is(err, ErrNotRegular) {
			t.Errorf("%s: %v", other, err)
		}
	}
}
