// Package pathrule decides which relative paths are safe to store in a package
// and to create on any system.
package pathrule

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// Limits that every common file system meets.
const (
	MaxPathBytes = 1024
	MaxNameBytes = 255
)

// Check refuses a slash-separated path that could leave its folder, or that
// Linux, macOS or Windows could not create as written.
func Check(path string) error {
	switch {
	case len(path) > MaxPathBytes:
		return fmt.Errorf("the path is longer than %d bytes", MaxPathBytes)
	case !utf8.ValidString(path):
		return errors.New("the path is not UTF-8")
	case safetext.Line(path) != path:
		return errors.New("the path holds a control character")
	case strings.HasPrefix(path, "/"):
		return errors.New("the path is absolute")
	}
	for name := range strings.SplitSeq(path, "/") {
		if err := checkName(name); err != nil {
			return err
		}
	}
	return nil
}

func checkName(name string) error {
	if i := strings.IndexAny(name, `\:*?"<>|`); i >= 0 {
		return fmt.Errorf("the path holds %q, which Windows does not allow in a name", name[i])
	}
	switch {
	case name == "":
		return errors.New("the path has an empty part")
	case name == "." || name == "..":
		return fmt.Errorf("the path has a %q part", name)
	case len(name) > MaxNameBytes:
		return fmt.Errorf("a name in the path is longer than %d bytes", MaxNameBytes)
	case strings.HasSuffix(name, ".") || strings.HasSuffix(name, " "):
		return errors.New("a name in the path ends in a dot or space, which Windows drops")
	case isDevice(name):
		return fmt.Errorf("%q is a device on Windows", name)
	}
	return nil
}

// isDevice matches bare device names only. With an extension, as in aux.html,
// they are ordinary files from Windows 11 on, and left to [CheckPortable].
func isDevice(name string) bool {
	if len(name) > len("CONOUT$") {
		return false
	}
	name = strings.ToUpper(name)
	if len(name) == 4 && name[3] >= '1' && name[3] <= '9' {
		return name[:3] == "COM" || name[:3] == "LPT"
	}
	return slices.Contains([]string{"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"}, name)
}

// IsLitter reports whether a file or folder name is one that Finder or
// Explorer leaves behind unasked. Such files are never part of a package.
func IsLitter(name string) bool {
	return strings.HasPrefix(name, "._") ||
		slices.Contains([]string{".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini"}, name)
}
