package atomicfs

import (
	"io/fs"
	"os"
	"path/filepath"
)

// A NewFile is one for [WriteNew].
type NewFile struct {
	Path string
	Data []byte
	Perm fs.FileMode
}

// WriteNew writes files that lie in one folder, as [Dir.CommitEach] does: all or none, replacing nothing.
func WriteNew(files ...NewFile) error {
	stage, err := StageDir(filepath.Dir(files[0].Path))
	if err != nil {
		return err
	}
	defer stage.Discard()
	for _, file := range files {
		if err := file.writeIn(stage.Path()); err != nil {
			return WriteError(file.Path, err)
		}
	}
	return stage.CommitEach()
}

func (n NewFile) writeIn(dir string) error {
	file, err := os.OpenFile(filepath.Join(dir, filepath.Base(n.Path)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, n.Perm)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := file.Write(n.Data); err != nil {
		return err
	}
	return file.Sync()
}
