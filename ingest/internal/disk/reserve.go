package disk

import (
	"fmt"
	"syscall"
)

const (
	// ReserveBytes and reserveFiles are what a [Reserve] leaves free. They exceed
	// what can be written between two looks at the disk.
	ReserveBytes = 16 << 20
	reserveFiles = 4096

	lookEveryBytes = 4 << 20
	// entryBytes is what a file, folder or link costs beside its content.
	entryBytes = 4096
)

// ErrReserve is the refusal of a [Reserve]. It matches syscall.ENOSPC.
var ErrReserve error = reserveError{}

type reserveError struct{}

func (reserveError) Is(target error) bool { return target == syscall.ENOSPC }
func (reserveError) Error() string {
	return fmt.Sprintf("stopped, as less than %d MiB or %d files of the disk would be left", ReserveBytes>>20, reserveFiles)
}

// A Reserve stops writing before the disk is full. It asks the system again and
// again, so holes cost nothing and other programs' files count. A nil Reserve allows all.
type Reserve struct {
	Dir    string // on that disk
	credit int64
}

// Spend must come before each write of so many bytes.
func (r *Reserve) Spend(bytes int64) error {
	if r == nil {
		return nil
	}
	r.credit -= bytes
	if r.credit >= 0 {
		return nil
	}
	free, known := freeBytes(r.Dir)
	if known && free-ReserveBytes < bytes || hasFewerInodes(r.Dir, reserveFiles) {
		return ErrReserve
	}
	r.credit = lookEveryBytes
	return nil
}
