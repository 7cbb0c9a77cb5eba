//go:build unix

package confine

import (
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

// firstFile is the descriptor of the first of a Cmd's ExtraFiles.
const firstFile = 3

func passFiles(cmd *exec.Cmd, c Command) {
	var numbers []string
	for i, file := range c.Files {
		cmd.ExtraFiles = append(cmd.ExtraFiles, file)
		numbers = append(numbers, strconv.Itoa(firstFile+i))
	}
	cmd.Env = append(cmd.Env, c.FilesVariable+"="+strings.Join(numbers, ","))
	cmd.Dir = "/"
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
}

func killGroup(pid int) { _ = syscall.Kill(-pid, syscall.SIGKILL) }
