package host

import (
	"errors"
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins"
)

// Limits on a plugin's description, which is stored, shown, and matched against every archive.
const (
	maxNameBytes  = 64 // also of a version, an extension and a magic
	maxLineBytes  = 200
	maxSignatures = 32 // extensions, and magics
)

const nameLetters = "abcdefghijklmnopqrstuvwxyz0123456789"

// CheckName says why name cannot be that of a new format, if it cannot.
func CheckName(name string) error {
	if !isFormatName(name) {
		return fmt.Errorf("the name %.100q must be up to %d of a-z, 0-9, _ and -, starting with a letter or digit", name, maxNameBytes)
	}
	if builtInFormat(name) != nil {
		return fmt.Errorf("the name %q belongs to a built-in format", name)
	}
	return nil
}

func isFormatName(name string) bool {
	return name != "" && len(name) <= maxNameBytes && madeOf(name[:1], nameLetters) && madeOf(name, nameLetters+"_-")
}

func isDigest(text string) bool { return len(text) == 64 && madeOf(text, "0123456789abcdef") }

func madeOf(text, letters string) bool { return strings.Trim(text, letters) == "" }

func checkInfo(info plugins.Info) error {
	if err := CheckName(info.Name); err != nil {
		return err
	}
	if text := info.Version + info.Description; len(info.Version) > maxNameBytes || len(info.Description) > maxLineBytes || safetext.Line(text) != text {
		return fmt.Errorf("the version and the description must be plain text of up to %d and %d bytes", maxNameBytes, maxLineBytes)
	}
	if max(len(info.Extensions), len(info.Magic)) > maxSignatures {
		return fmt.Errorf("it has more than %d extensions or magics", maxSignatures)
	}
	for _, extension := range info.Extensions {
		if len(extension) < 2 || len(extension) > maxNameBytes+1 || extension[0] != '.' || !madeOf(extension, nameLetters+"._+-") {
			return fmt.Errorf("the extension %.100q must be a dot and then lower-case letters, digits or . _ + -", extension)
		}
	}
	for _, magic := range info.Magic {
		if len(magic.Bytes) == 0 {
			return errors.New("a magic is empty")
		}
		if len(magic.Bytes) > maxNameBytes || magic.Offset < 0 || magic.Offset > sniffBytes-len(magic.Bytes) {
			return fmt.Errorf("a magic must be up to %d bytes, within the first %d of an archive", maxNameBytes, sniffBytes)
		}
	}
	return nil
}
