package diag

import (
	"errors"
	"io/fs"
	"os"
)

// Cause strips the operation and the paths from an error of the file system,
// for a message that names the file as the user knows it.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
