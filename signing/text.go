package signing

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
)

// MaxFileBytes caps a key or signature file. minisign's longest, with both
// comments full, is under 10 KiB, and twice that in UTF-16.
const MaxFileBytes = 32 << 10

const (
	untrustedPrefix = "untrusted comment: "
	trustedPrefix   = "trusted comment: "
)

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("%s is over %d bytes, too large for a key or signature", path, MaxFileBytes)
	}
	return data, err
}

func readText(path string) (string, error) {
	data, err := readFile(path)
	return decode(data), err
}

// decode undoes what editors do to a file. Bytes in no known encoding pass as
// they are: minisign's comments may hold any, and a diagnostic would quote a
// line that could be secret.
func decode(data []byte) string {
	if text, err := textfile.Decode("", data); err == nil {
		return text
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// lines returns the lines of text that are not blank.
func lines(text string) []string {
	var found []string
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) != "" {
			found = append(found, strings.TrimLeft(strings.TrimRight(line, "\r\n"), " \t"))
		}
	}
	return found
}

func isUntrustedComment(line string) bool {
	return strings.HasPrefix(line, strings.TrimSpace(untrustedPrefix))
}

// keyLine returns the base64 line of a key file, or "" if text has another shape.
func keyLine(text string) string {
	found := lines(text)
	if len(found) > 0 && isUntrustedComment(found[0]) {
		found = found[1:]
	}
	if len(found) != 1 {
		return ""
	}
	return strings.TrimSpace(found[0])
}
