package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/manifest"
)

// A Folder is a package's source. Nothing outside it can be read, through
// links either. Paths are slash-separated, and errors name files as the user knows them.
type Folder struct {
	dir, label string
	root       *os.Root
	output     fs.FileInfo // the file that the build will replace, if there is one
}

// OpenFolder opens dir, which messages call label.
func OpenFolder(dir, label string) (*Folder, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label, diag.Cause(err))
	}
	return &Folder{dir: dir, label: label, root: root}, nil
}

// Close releases the folder.
func (f *Folder) Close() { _ = f.root.Close() }

// name is what messages call the file at path.
func (f *Folder) name(path string) string {
	return safetext.Line(filepath.Join(f.label, filepath.FromSlash(path)))
}

// Fault names the file at path in err.
func (f *Folder) Fault(path string, err error) error {
	// The os package does not export this error.
	if err = diag.Cause(err); err.Error() == "path escapes from parent" {
		err = errors.New("a link leads out of the package folder, or is absolute; copy the file in")
	}
	return fmt.Errorf("%s: %w", f.name(path), err)
}

// ProtectFrom makes it an error to read the file at output, which the build would then destroy.
func (b *Build) ProtectFrom(output string) error {
	b.folder.output, _ = os.Stat(output)
	_, err := b.folder.stat(manifest.FileName)
	return err
}

// Has reports whether anything is at path, be it only a broken link.
func (f *Folder) Has(path string) bool {
	_, err := f.root.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// stat follows links.
func (f *Folder) stat(path string) (fs.FileInfo, error) {
	info, err := f.root.Stat(path)
	if err != nil {
		return nil, f.Fault(path, err)
	}
	return info, f.checkInput(path, info)
}

func (f *Folder) checkInput(path string, info fs.FileInfo) error {
	switch {
	case !info.IsDir() && !info.Mode().IsRegular():
		return f.Fault(path, errors.New("it is neither a regular file nor a folder"))
	case f.output != nil && os.SameFile(info, f.output):
		return diag.WithHint(f.Fault(path, errors.New("it is both an input and the output")), "choose another output with -o")
	}
	return nil
}

// An entry is a file or folder, with links followed.
type entry struct {
	path string
	fs.FileInfo
	isLink bool
}

// list returns what is in the folder at dir by name, less litter. An absent folder is empty.
func (f *Folder) list(dir string, skip func(path string) bool) ([]entry, error) {
	if !f.Has(dir) {
		return nil, nil
	}
	if info, err := f.stat(dir); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, f.Fault(dir, errors.New("it must be a folder"))
	}
	handle, err := f.root.Open(dir)
	if err != nil {
		return nil, f.Fault(dir, err)
	}
	defer handle.Close()
	infos, err := handle.Readdir(-1)
	if err != nil {
		return nil, f.Fault(dir, err)
	}
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return strings.Compare(a.Name(), b.Name()) })

	var entries []entry
	for _, info := range infos {
		path := dir + "/" + info.Name()
		if pathrule.IsLitter(info.Name()) || atomicfs.IsScratch(info.Name()) || skip(path) {
			continue
		}
		isLink := info.Mode()&fs.ModeSymlink != 0
		if isLink {
			info, err = f.stat(path)
		} else {
			err = f.checkInput(path, info)
		}
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{path, info, isLink})
	}
	return entries, nil
}

// isHidden matches .gitkeep, editors' swap files and the like.
func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

// open returns the regular file at path.
func (f *Folder) open(path string) (*io.SectionReader, error) {
	info, err := f.stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, f.Fault(path, errors.New("it is a folder, not a file"))
	}
	return f.data(entry{path: path, FileInfo: info}), nil
}

// read returns all of a file of at most limit bytes.
func (f *Folder) read(path string, limit int64) ([]byte, error) {
	data, err := f.open(path)
	if err != nil {
		return nil, err
	}
	if data.Size() > limit {
		return nil, f.Fault(path, fmt.Errorf("%d bytes are over the limit of %d", data.Size(), limit))
	}
	if isPointer(data) {
		return nil, filekind.Pointer.Mistaken(f.name(path), "the file that it stands for")
	}
	whole := make([]byte, data.Size())
	_, err = io.ReadFull(data, whole)
	return whole, err
}

func (f *Folder) data(e entry) *io.SectionReader {
	return io.NewSectionReader(&sourceFile{f, e}, 0, e.Size())
}

// A sourceFile is open only during a read, since a package may have more files than a process may hold open.
type sourceFile struct {
	folder *Folder
	entry
}

func (s *sourceFile) ReadAt(p []byte, offset int64) (int, error) {
	file, err := s.folder.root.Open(s.path)
	if err != nil {
		return 0, s.folder.Fault(s.path, err)
	}
	defer file.Close()
	n, err := file.ReadAt(p, offset)
	if now, statErr := file.Stat(); statErr == nil && (now.Size() != s.Size() || !now.ModTime().Equal(s.ModTime())) {
		err = errors.New("it changed during the build")
	}
	if err != nil {
		return 0, s.folder.Fault(s.path, err)
	}
	return n, nil
}
