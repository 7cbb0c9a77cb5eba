package wit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/resolve"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// MaxInputSize caps, in bytes, all the files that make up one package and its
// dependencies. The whole of WASI takes under a hundredth of it.
const MaxInputSize = 32 << 20

// Load reads the package at name in fsys: a folder of .wit files, or one file
// in any of the three forms. Each entry of the folder of dependencies (see
// [Options]) is again a folder of .wit files, or a .wit, .wat or .wasm file.
func Load(fsys fs.FS, name string, opts Options) (*Package, error) {
	l := &loader{fsys: fsys, opts: opts}
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, l.fileError(name, err)
	}
	if !info.IsDir() {
		data, err := l.read(name)
		if err != nil {
			return nil, err
		}
		return l.rootFile(l.display(name), data)
	}
	if l.opts.Deps == "" {
		l.opts.Deps = path.Join(name, "deps")
	}
	root, err := l.folder(name)
	if err != nil {
		return nil, err
	}
	return l.resolve(root)
}

// Parse reads a package from one file in any of the three forms, which it tells
// apart by content. fileName is for error messages. Options.Deps is ignored.
func Parse(fileName string, data []byte, opts Options) (*Package, error) {
	opts.Deps = ""
	l := &loader{opts: opts}
	if err := l.count(fileName, len(data)); err != nil {
		return nil, err
	}
	return l.rootFile(fileName, data)
}

type loader struct {
	fsys fs.FS
	opts Options
	size int
}

func (l *loader) display(name string) string {
	if l.opts.DisplayDir == "" {
		return name
	}
	return filepath.Join(l.opts.DisplayDir, filepath.FromSlash(name))
}

func (l *loader) fileError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", l.display(name), err)
}

func (l *loader) count(fileName string, size int) error {
	if l.size += size; l.size > MaxInputSize {
		return model.In(fileName).Errorf("the WIT, with its dependencies, is larger than %d MiB", MaxInputSize>>20)
	}
	return nil
}

func (l *loader) read(name string) ([]byte, error) {
	info, err := fs.Stat(l.fsys, name)
	if err != nil {
		return nil, l.fileError(name, err)
	}
	if !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return nil, l.fileError(name, errors.New("not a regular file"))
	}
	size := min(info.Size(), MaxInputSize+1)
	if err := l.count(l.display(name), int(size)); err != nil {
		return nil, err
	}
	file, err := l.fsys.Open(name)
	if err != nil {
		return nil, l.fileError(name, err)
	}
	defer file.Close()
	data := make([]byte, size)
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, l.fileError(name, err)
	}
	return data, nil
}

func (l *loader) rootFile(fileName string, data []byte) (*Package, error) {
	f, err := readForm(fileName, data)
	if err != nil {
		return nil, err
	}
	if f.text != nil {
		return l.resolve(resolve.Folder{Name: fileName, Files: []*syntax.File{f.text}})
	}
	pkg, err := fromBinary(f.binary, f.decoded)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fileName, err)
	}
	return pkg, nil
}

// entries lists a folder in order of name, with links followed. It leaves out
// hidden entries, such as editors' lock files and macOS's "._" files.
func (l *loader) entries(dir string, visit func(name string, isDir bool) error) error {
	entries, err := fs.ReadDir(l.fsys, dir)
	if err != nil {
		return l.fileError(dir, err)
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		name, isDir := path.Join(dir, entry.Name()), entry.IsDir()
		if entry.Type()&fs.ModeSymlink != 0 {
			info, err := fs.Stat(l.fsys, name)
			isDir = err == nil && info.IsDir()
		}
		if err := visit(name, isDir); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) folder(dir string) (resolve.Folder, error) {
	folder := resolve.Folder{Name: l.display(dir)}
	err := l.entries(dir, func(name string, isDir bool) error {
		if isDir || path.Ext(name) != ".wit" {
			return nil
		}
		data, err := l.read(name)
		if err != nil {
			return err
		}
		text, err := textfile.Decode(l.display(name), data)
		if err != nil {
			return err
		}
		file, err := syntax.Parse(l.display(name), text)
		folder.Files = append(folder.Files, file)
		return err
	})
	if err == nil && len(folder.Files) == 0 {
		err = model.In(folder.Name).Errorf("the folder holds no .wit file")
	}
	return folder, err
}

func (l *loader) addDependencies(in *resolve.Input) error {
	if l.opts.Deps == "" {
		return nil
	}
	if _, err := fs.Stat(l.fsys, l.opts.Deps); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	binaries := map[string]bool{} // two copies of one file are no conflict
	return l.entries(l.opts.Deps, func(name string, isDir bool) error {
		if isDir {
			folder, err := l.folder(name)
			in.Folders = append(in.Folders, folder)
			return err
		}
		if !slices.Contains([]string{".wit", ".wat", ".wasm"}, path.Ext(name)) {
			return nil
		}
		data, err := l.read(name)
		if err != nil {
			return err
		}
		name = l.display(name)
		switch f, err := readForm(name, data); {
		case err != nil:
			return err
		case f.text != nil:
			in.Folders = append(in.Folders, resolve.Folder{Name: name, Files: []*syntax.File{f.text}})
		case !binaries[string(f.binary)]:
			binaries[string(f.binary)] = true
			in.Binaries = append(in.Binaries, resolve.Binary{Name: name, Package: f.decoded})
		}
		return nil
	})
}

func (l *loader) supply(name model.PackageName) (*resolve.Binary, error) {
	data, err := l.opts.Supply(PackageName(name))
	if err != nil || data == nil {
		return nil, err
	}
	binary := &resolve.Binary{Name: "the dependency that holds " + name.String()}
	if err := l.count(binary.Name, len(data)); err != nil {
		return nil, err
	}
	binary.Package, err = decodeModel(data)
	return binary, err
}

func (l *loader) resolve(root resolve.Folder) (*Package, error) {
	in := resolve.Input{Root: root, Features: l.opts.Features}
	if l.opts.Supply != nil {
		in.Supply = l.supply
	}
	if err := l.addDependencies(&in); err != nil {
		return nil, err
	}
	pkg, err := resolve.Resolve(in)
	if err != nil {
		return nil, err
	}
	return fromText(root.Name, pkg)
}
