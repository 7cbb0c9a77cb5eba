// Package masmpath handles the paths that name things in Miden Assembly, such as
// ::std::math::add or ::"miden:wallet/basic@0.1.0"::"receive-asset".
// Start with [Split] and [Join].
package masmpath

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
)

// Parts that the assembler gives a meaning.
const (
	ExecModule   = "$exec"
	KernelModule = "$kernel"
	MainName     = "$main"

	// Main is the path of a program's entry procedure.
	Main = separator + ExecModule + separator + MainName
)

// MaxBytes is the longest path, since its length is stored in 16 bits.
const MaxBytes = math.MaxUint16

const separator = "::"

// Split returns the parts of a path, without their quotes. The leading "::" is optional.
func Split(path string) ([]string, error) {
	if len(path) > MaxBytes {
		return nil, fmt.Errorf("a path of %d bytes exceeds the limit of %d", len(path), MaxBytes)
	}
	var parts []string
	for rest, more := strings.TrimPrefix(path, separator), true; more; {
		var part string
		var err error
		if part, rest, more, err = cutPart(rest); err != nil {
			return nil, fmt.Errorf("%q is not a Miden Assembly path: %w", path, err)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

func cutPart(text string) (part, rest string, more bool, err error) {
	quoted, isQuoted := strings.CutPrefix(text, `"`)
	if !isQuoted {
		part, rest, more = strings.Cut(text, separator)
		return part, rest, more, CheckName(part)
	}
	part, rest, closed := strings.Cut(quoted, `"`)
	rest, more = strings.CutPrefix(rest, separator)
	switch {
	case !closed:
		err = errors.New("a quote is not closed")
	case part == "":
		err = errEmptyName
	case !more && rest != "":
		err = errors.New(`"::" must follow a closing quote`)
	}
	return part, rest, more, err
}

var errEmptyName = errors.New("a name is empty")

// CheckName accepts what the assembler takes as a name outside quotes.
func CheckName(name string) error {
	if name == "" {
		return errEmptyName
	}
	for _, r := range name {
		graphic := r > ' ' && r <= '~' && r != '#'
		if !graphic && !unicode.In(r, unicode.L, unicode.N, unicode.Other_Alphabetic) {
			return fmt.Errorf("the name %q holds %q", name, r)
		}
	}
	return nil
}

// Join returns the absolute path of the parts, quoted as the assembler would.
func Join(parts ...string) string {
	var b strings.Builder
	for _, part := range parts {
		b.WriteString(separator)
		if IsPlain(part) || part == ExecModule || part == KernelModule || part == MainName || strings.Contains(part, `"`) {
			b.WriteString(part)
		} else {
			b.WriteString(`"` + part + `"`)
		}
	}
	return b.String()
}

// Canonical returns a path as the Miden tools rewrite it on reading: a part is in
// quotes only if it needs them. With quoteDigits, one that starts with a digit does.
// A path that is not valid is returned as it is.
func Canonical(path string, quoteDigits bool) string {
	parts, err := Split(path)
	if err != nil {
		return path
	}
	var b strings.Builder
	for _, part := range parts {
		if quoteDigits && IsPlain(part) && unicode.IsDigit(rune(part[0])) {
			b.WriteString(separator + `"` + part + `"`)
		} else {
			b.WriteString(Join(part))
		}
	}
	if strings.HasPrefix(path, separator) || parts[0] == ExecModule || parts[0] == KernelModule {
		return b.String()
	}
	return b.String()[len(separator):]
}

// IsPlain reports whether name is nothing but ASCII letters, digits and underscores.
func IsPlain(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// Last returns the last part of a valid path, without quotes.
func Last(path string) string {
	parts, err := Split(path)
	if err != nil {
		return ""
	}
	return parts[len(parts)-1]
}

// IsMain reports whether path ends in [MainName].
func IsMain(path string) bool { return Last(path) == MainName }

// Parent returns a valid path without its last part, otherwise as written. It is
// "" for a path of one part.
func Parent(path string) string {
	end := 0
	for rest, more := strings.TrimPrefix(path, separator), true; more; {
		var err error
		if _, rest, more, err = cutPart(rest); err != nil {
			return ""
		} else if more {
			end = len(path) - len(rest) - len(separator)
		}
	}
	return path[:end]
}
