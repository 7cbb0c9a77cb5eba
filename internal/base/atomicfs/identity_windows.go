package atomicfs

import (
	"fmt"
	"os"
	"syscall"
)

// identity names the user, and the file at path by its time of creation, which a checkout or a copy sets anew.
func identity(path string) string {
	info, err := os.Lstat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%s %d", os.Getenv("USERNAME"), info.Sys().(*syscall.Win32FileAttributeData).CreationTime.Nanoseconds())
}
