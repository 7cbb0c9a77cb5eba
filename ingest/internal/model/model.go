// Package model holds the rules for MPK model archives: names, classes of file,
// required content and the JSON inside. It touches no file.
//
// Pass each name through [Normalize] and [Destination], hand the files to a
// [Contents], and ask [Contents.Finish] for the verdict.
package model

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"
)

// A Key is one of the five classes of failure.
type Key string

// The five keys.
const (
	InvalidArchive     Key = "invalid_archive"
	PathTraversal      Key = "path_traversal"
	SchemaError        Key = "schema_error"
	UnsupportedVersion Key = "unsupported_version"
	SizeLimitExceeded  Key = "size_limit_exceeded"
)

// An Error is a broken rule.
type Error struct {
	Key     Key
	Path    string // the entry at fault, if one is
	Message string
	Hint    string // where the key's usual one would mislead
}

func (e *Error) Error() string { return string(e.Key) + ": " + e.Message }

// The names of the limits.
const (
	MaxArchiveBytes    = "max_archive_bytes"
	MaxInflatedBytes   = "max_inflated_archive_bytes"
	MaxEntryBytes      = "max_entry_bytes"
	MaxTotalJSONBytes  = "max_total_json_bytes"
	MaxEntries         = "max_entries"
	MaxJSONDepth       = "max_json_depth"
	MinOutputFreeBytes = "min_output_free_bytes"
)

// Limits returns the default of every limit. They are those of the loader on
// the device, so that what passes here passes there.
func Limits() map[string]int64 {
	return map[string]int64{
		MaxArchiveBytes: 8 << 30, MaxInflatedBytes: 8 << 30, MaxEntryBytes: 8 << 30,
		MaxTotalJSONBytes: 32 << 20, MaxEntries: 2048, MaxJSONDepth: 64, MinOutputFreeBytes: 16 << 20,
	}
}

// Extension is the only ending that a model archive's name may have.
const Extension = ".tar.gz"

// Folders are the folders of an extracted model. All are made, even when empty.
var Folders = []string{"etc", "lib", "share"}

var folderOfExtension = map[string]string{".json": "etc", ".so": "lib", ".elf": "share"}

// lookAlikes look like a slash, a backslash or a dot, and some software folds them to ASCII.
const lookAlikes = "\uff0f\u2215\u2044\u29f8\u2571\u27cb\u1735" + // slashes
	"\u2100\u2101\u2105\u2106" + // signs such as "a/c", which normalise to hold one
	"\uff3c\ufe68\u2216\u29f5\u29f9\u2572\u27cd" + // backslashes
	"\uff0e\u2024\ufe52\u2025\ufe30" // one dot, and two

// Normalize checks an entry's name and returns the form in which two entries
// are compared. The root folder is ".".
func Normalize(name string) (string, error) {
	if !utf8.ValidString(name) {
		return "", &Error{InvalidArchive, name, "the name is not valid UTF-8", "rename the file and make the archive again"}
	}
	if at := strings.IndexAny(name, lookAlikes); at >= 0 {
		r, _ := utf8.DecodeRuneInString(name[at:])
		return "", &Error{Key: PathTraversal, Path: name, Message: fmt.Sprintf("the name holds %U, which looks like a slash or a dot", r)}
	}
	normal, escape := relative(name)
	if escape != "" {
		return "", &Error{Key: PathTraversal, Path: name, Message: "the name " + escape}
	}
	return path.Clean(normal), nil
}

// relative turns backslashes into slashes and drops leading "./". If the path
// could lead out of its folder, escape says how.
func relative(name string) (normal, escape string) {
	if name == "" {
		return "", "is empty"
	}
	normal = strings.ReplaceAll(name, `\`, "/")
	for strings.HasPrefix(normal, "./") {
		normal = normal[2:]
	}
	switch {
	case strings.HasPrefix(normal, "/"):
		return "", "is absolute"
	case len(normal) >= 2 && normal[1] == ':' && 'a' <= normal[0]|0x20 && normal[0]|0x20 <= 'z':
		return "", "starts with a drive letter"
	case strings.Contains("/"+normal+"/", "/../"):
		return "", `has a ".." segment`
	}
	return normal, ""
}

// Destination returns where the file with a normalized name lands, or "" and
// the reason that it is left out.
func Destination(normal string) (destination, reason string) {
	base := path.Base(normal)
	if strings.HasPrefix(base, "._") {
		return "", "macOS metadata"
	}
	folder, ok := folderOfExtension[path.Ext(base)]
	if !ok {
		return "", "not .json, .so or .elf"
	}
	return folder + "/" + base, ""
}

// IsJSON reports whether the file at a destination is JSON.
func IsJSON(destination string) bool { return strings.HasPrefix(destination, "etc/") }
