package semreq

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/Masterminds/semver/v3"
)

// maxComparators is Cargo's limit on the comma-separated parts of a requirement.
const maxComparators = 32

// Parse reads a requirement such as "1.2", "~1.2.3", "1.*" or ">=1.2, <1.5".
func Parse(text string) (Requirement, error) {
	comparators, err := parseComparators(text)
	if err != nil {
		return Requirement{}, fmt.Errorf("%.80q is not a version requirement: %w", text, err)
	}
	return Requirement{comparators}, nil
}

func parseComparators(text string) ([]comparator, error) {
	switch {
	case isWildcard(strings.Trim(text, " ")):
		return nil, nil
	case strings.Contains(text, "||"):
		return nil, errors.New(`alternatives with "||" are not supported`)
	case strings.Count(text, ",") >= maxComparators:
		return nil, fmt.Errorf("it has more than %d parts", maxComparators)
	}
	var comparators []comparator
	for part := range strings.SplitSeq(text, ",") {
		c, err := parseComparator(strings.Trim(part, " "))
		if err != nil {
			return nil, err
		}
		comparators = append(comparators, c)
	}
	return comparators, nil
}

func parseComparator(text string) (c comparator, err error) {
	for _, operator := range [...]string{">=", "<=", ">", "<", "=", "~", "^"} {
		if rest, found := strings.CutPrefix(text, operator); found {
			c.operator, text = operator, strings.TrimLeft(rest, " ")
			break
		}
	}
	switch {
	case text == "":
		return c, errors.New(`a version is missing; "*" stands for any`)
	case isWildcard(text):
		return c, errors.New(`"*" must stand alone`)
	case strings.Contains(text, " "):
		return c, errors.New(`separate its parts with commas, as in ">=1.2, <1.5"`)
	}

	parts := strings.SplitN(text, ".", 3)
	if len(parts) == 3 && !isWildcard(parts[2]) && !isWildcard(parts[1]) {
		if c.version, err = semver.StrictNewVersion(text); err != nil {
			return c, errors.New(versionFault(text, err))
		}
		c.numbers = []uint64{c.version.Major(), c.version.Minor(), c.version.Patch()}
	} else if c.numbers, err = parsePartial(parts); err != nil {
		return c, err
	}
	if len(c.numbers) < len(parts) { // a bare "1.2.*" means "=1.2"
		c.operator = cmp.Or(c.operator, "=")
	}
	c.operator = cmp.Or(c.operator, "^")
	return c, nil
}

// parsePartial reads one or two numbers, which wildcards may follow.
func parsePartial(parts []string) ([]uint64, error) {
	for len(parts) > 1 && isWildcard(parts[len(parts)-1]) {
		parts = parts[:len(parts)-1]
	}
	numbers := make([]uint64, len(parts))
	for i, part := range parts {
		number, err := strconv.ParseUint(part, 10, 64)
		if err != nil || strconv.FormatUint(number, 10) != part {
			return nil, errors.New(`want a form such as "1.2.3", "1.2", "1.*", "~1.2" or ">=1.2, <1.5"`)
		}
		numbers[i] = number
	}
	return numbers, nil
}

func isWildcard(text string) bool { return text == "*" || text == "x" || text == "X" }
