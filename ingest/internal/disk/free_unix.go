//go:build linux || darwin

package disk

import "golang.org/x/sys/unix"

func freeBytes(dir string) (free int64, known bool) {
	var stat unix.Statfs_t
	if unix.Statfs(dir, &stat) != nil || stat.Blocks == 0 { // no blocks: a file system that does not count them
		return 0, false
	}
	return int64(stat.Bavail * uint64(stat.Bsize)), true
}

func hasFewerInodes(dir string, count uint64) bool {
	var stat unix.Statfs_t
	return unix.Statfs(dir, &stat) == nil && stat.Files > 0 && stat.Ffree < count
}
