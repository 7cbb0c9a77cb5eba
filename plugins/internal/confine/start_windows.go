package confine

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

func prepare(cmd *exec.Cmd, c Command) (release func(), err error) {
	closeProgram, err := choosePath(cmd, c, openUnchangeable)
	if err != nil {
		return nil, err
	}
	attributes := &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}
	release = func() {
		closeProgram()
		for _, handle := range attributes.AdditionalInheritedHandles {
			_ = syscall.CloseHandle(handle)
		}
	}
	var numbers []string
	for _, file := range c.Files {
		var handle windows.Handle
		self := windows.CurrentProcess()
		if err := windows.DuplicateHandle(self, windows.Handle(file.Fd()), self, &handle, 0, true, windows.DUPLICATE_SAME_ACCESS); err != nil {
			release()
			return nil, err
		}
		attributes.AdditionalInheritedHandles = append(attributes.AdditionalInheritedHandles, syscall.Handle(handle))
		numbers = append(numbers, fmt.Sprint(uintptr(handle)))
	}
	cmd.Env = append(cmd.Env, c.FilesVariable+"="+strings.Join(numbers, ","))
	cmd.Dir, cmd.SysProcAttr = filepath.Dir(cmd.Path), attributes
	return release, nil
}

// openUnchangeable keeps others from writing, renaming or deleting the file while it is open.
func openUnchangeable(path string) (*os.File, error) {
	return createFile(path, windows.GENERIC_READ, windows.OPEN_EXISTING, windows.FILE_ATTRIBUTE_NORMAL)
}

func scratchFile() (*os.File, error) {
	return createFile(filepath.Join(os.TempDir(), "midenpkg-"+rand.Text()), windows.GENERIC_READ|windows.GENERIC_WRITE,
		windows.CREATE_NEW, windows.FILE_ATTRIBUTE_TEMPORARY|windows.FILE_FLAG_DELETE_ON_CLOSE)
}

func createFile(path string, access, creation, attributes uint32) (*os.File, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := windows.CreateFile(name, access, windows.FILE_SHARE_READ, nil, creation, attributes, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

func killGroup(int) {}
