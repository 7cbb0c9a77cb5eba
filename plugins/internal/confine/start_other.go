//go:build !linux

package confine

import (
	"io"
	"os"
	"os/exec"
	"runtime"
)

// Status reports that nothing is confined.
func Status() (mechanisms []string, gap string) {
	return nil, "on " + runtime.GOOS + " a plugin has all your rights: it can read and write your files and use the network"
}

// choosePath checks the pin, and keeps the program open until release.
func choosePath(cmd *exec.Cmd, c Command, open func(string) (*os.File, error)) (release func(), err error) {
	if c.Path == "" {
		cmd.Path, err = os.Executable()
		return func() {}, err
	}
	program, err := open(c.Path)
	if err != nil {
		return nil, err
	}
	if err := checkPin(program, c.SHA256); err != nil {
		program.Close()
		return nil, err
	}
	cmd.Path = c.Path
	return func() { program.Close() }, nil
}

// Share returns a file to hand to the program: file itself or, if that is nil,
// a nameless one that holds content. The caller closes any but its own.
func Share(file *os.File, content io.Reader) (*os.File, error) {
	if file != nil {
		return file, nil
	}
	file, err := scratchFile()
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(file, content); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// Widen would enlarge a pipe.
func Widen(*os.File) {}

// Usage is not known here.
func (*Process) Usage() (memoryBytes int64, threads int) { return 0, 0 }
