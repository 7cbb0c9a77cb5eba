//go:build unix && !linux

package confine

import (
	"os"
	"os/exec"
)

func prepare(cmd *exec.Cmd, c Command) (release func(), err error) {
	passFiles(cmd, c)
	return choosePath(cmd, c, os.Open)
}

func scratchFile() (*os.File, error) {
	file, err := os.CreateTemp("", "midenpkg-")
	if err == nil {
		os.Remove(file.Name())
	}
	return file, err
}
