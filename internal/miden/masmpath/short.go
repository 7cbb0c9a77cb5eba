package masmpath

import "strings"

// ShortNames maps each path to the fewest last parts that no other path ends in, without
// quotes: ::"miden:wallet/basic@0.1.0"::"receive-asset" is usually just receive-asset.
// A path that is not valid stands for itself.
func ShortNames(paths []string) map[string]string {
	names := make(map[string]string, len(paths))
	unsettled := map[string][]string{}
	for _, path := range paths {
		names[path] = path
		if parts, err := Split(path); err == nil {
			unsettled[path] = parts
		}
	}
	for length := 1; length <= maxShortParts && len(unsettled) > 0; length++ {
		users := map[string]int{}
		for path, parts := range unsettled {
			names[path] = strings.Join(parts[max(len(parts)-length, 0):], separator)
			users[names[path]]++
		}
		for path := range unsettled {
			if users[names[path]] == 1 {
				delete(unsettled, path)
			}
		}
	}
	for path := range unsettled {
		names[path] = path
	}
	return names
}

// maxShortParts bounds the work for paths that differ only far from their ends. Those keep their whole text.
const maxShortParts = 8
