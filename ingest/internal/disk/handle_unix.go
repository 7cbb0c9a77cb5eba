//go:build unix

package disk

import (
	"errors"
	"io"
	"io/fs"

	"golang.org/x/sys/unix"
)

// Bare descriptors make a file in three system calls: open, write, close.
// An os.File from an os.Root adds several more to join the poller.
//
// Each name is a single segment, never "." or "..", and is opened with
// O_NOFOLLOW, which confines it to its folder as strictly as os.Root does.
type (
	folder int
	file   int
)

const folderFlags = unix.O_RDONLY | unix.O_DIRECTORY | unix.O_NOFOLLOW | unix.O_CLOEXEC

func openAt(dir int, name string, flags int, perm fs.FileMode) (int, error) {
	for {
		if fd, err := unix.Openat(dir, name, flags, uint32(perm)); !errors.Is(err, unix.EINTR) {
			return fd, err
		}
	}
}

func openRoot(path string) (folder, error) { return folder(unix.AT_FDCWD).enter(path) }

func (d folder) enter(name string) (folder, error) {
	fd, err := openAt(int(d), name, folderFlags, 0)
	return folder(fd), err
}

func (d folder) mkdir(name string, perm fs.FileMode) error {
	for {
		if err := unix.Mkdirat(int(d), name, uint32(perm)); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}

func (d folder) create(name string, perm fs.FileMode) (file, error) {
	fd, err := openAt(int(d), name, unix.O_WRONLY|unix.O_CREAT|unix.O_EXCL|unix.O_NOFOLLOW|unix.O_CLOEXEC, perm)
	return file(fd), err
}

func (d folder) close() { _ = unix.Close(int(d)) }

func (f file) writeAt(data []byte, offset int64) error {
	for len(data) > 0 {
		n, err := unix.Pwrite(int(f), data, offset)
		switch {
		case errors.Is(err, unix.EINTR):
			continue
		case err != nil:
			return err
		case n == 0:
			return io.ErrShortWrite
		}
		data, offset = data[n:], offset+int64(n)
	}
	return nil
}

func (f file) close() error { return unix.Close(int(f)) }
