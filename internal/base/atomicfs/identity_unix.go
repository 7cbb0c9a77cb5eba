//go:build unix

package atomicfs

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// identity names the user, and the file at path by what no program can set: its inode's number and time of change.
func identity(path string) string {
	var stat unix.Stat_t
	if unix.Lstat(path, &stat) != nil {
		return ""
	}
	return fmt.Sprint(os.Geteuid(), stat.Ino, stat.Ctim.Nano())
}
