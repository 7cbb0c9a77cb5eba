package pathrule

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// CheckPortable returns a fault for each of paths that passes [Check] and still
// cannot be unpacked everywhere. macOS and Windows do not tell names apart by
// case, nor macOS by Unicode form, and Windows 10 takes aux.html for a device.
func CheckPortable(paths []string) (faults []error) {
	spellings := make(map[string]string, len(paths)) // by folded path, folders too
	reported := map[string]bool{}
	for _, path := range paths {
		for at := path; ; {
			folded := fold(at)
			if first, seen := spellings[folded]; seen {
				if first != at && !reported[at] {
					reported[at] = true
					faults = append(faults, fmt.Errorf("%q and %q are one name on macOS or Windows", first, at))
				}
				break
			}
			spellings[folded] = at
			slash := strings.LastIndexByte(at, '/')
			if stem, _, _ := strings.Cut(at[slash+1:], "."); isDevice(strings.TrimRight(stem, " ")) {
				faults = append(faults, fmt.Errorf("%q names a device on Windows 10", at))
			}
			if slash < 0 {
				break
			}
			at = at[:slash]
		}
	}
	return faults
}

func fold(path string) string {
	if utf8.RuneCountInString(path) == len(path) {
		return strings.ToLower(path)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(path)))
}
