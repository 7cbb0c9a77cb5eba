package atomicfs

import (
	"os"
	"time"
)

// renameRetries pauses, each twice the last, add up to about two seconds.
const (
	renameRetries    = 11
	firstRenamePause = time.Millisecond
)

// rename outlasts a reader or a virus scanner that has the file open on Windows.
func rename(from, to string) error {
	return retry(func() error { return os.Rename(from, to) }, isHeldOpen)
}

func retry(operation func() error, isTransient func(error) bool) error {
	err := operation()
	for i := 0; i < renameRetries && isTransient(err); i++ {
		time.Sleep(firstRenamePause << i)
		err = operation()
	}
	return err
}
