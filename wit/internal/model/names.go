package model

import "strings"

// IsLabel reports whether s is in kebab case: it begins with a letter, and is
// words joined by hyphens, each all in lower or all in upper case.
func IsLabel(s string) bool {
	const neither, lower, upper = 0, 1, 2
	letters, wordStart := neither, 0
	for i := range len(s) {
		switch c := s[i]; {
		case c >= 'a' && c <= 'z' && letters != upper:
			letters = lower
		case c >= 'A' && c <= 'Z' && letters != lower:
			letters = upper
		case c >= '0' && c <= '9' && i > 0:
		case c == '-' && i > wordStart:
			letters, wordStart = neither, i+1
		default:
			return false
		}
	}
	return wordStart < len(s)
}

// UniqueKey returns what two names in one scope must not share. Case and
// hyphens do not tell names apart, nor does "[method]" from "[static]", nor a
// getter from a function, nor a method "r.r" from its resource.
func UniqueKey(name string) string {
	if strings.IndexByte(name, ':') >= 0 {
		path, version, _ := strings.Cut(name, "@")
		return fold(path) + "@" + version
	}
	split := strings.LastIndexByte(name, ']') + 1
	marks, key := name[:split], fold(name[split:])
	if resource, method, ok := strings.Cut(key, "."); ok && resource == method {
		return resource
	}
	switch {
	case marks == "[constructor]":
		return marks + key
	case strings.HasSuffix(marks, "[set]"):
		return "[set]" + key
	}
	return key
}

func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "-", "")) }

// GetterName returns the name of the getter that goes with the setter f.
func (f *Function) GetterName() string { return strings.Replace(f.Name, "[set]", "[get]", 1) }
