//go:build unix

package atomicfs

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// isStrangers reports whether path lies in a folder that all users share, such
// as /tmp, and is not a folder of this user's. Its owner could swap it for a link
// while it is being emptied. Elsewhere owners are ignored, as many mounts misstate them.
func isStrangers(path string) bool {
	if parent, err := os.Stat(filepath.Dir(path)); err == nil && parent.Mode()&fs.ModeSticky == 0 {
		return false
	}
	info, err := os.Lstat(path)
	return err != nil || !info.IsDir() || int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid()
}
