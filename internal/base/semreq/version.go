package semreq

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/Masterminds/semver/v3"
)

// ParseVersion reads a Semantic Versioning 2.0 version, with nothing left out and no "v".
func ParseVersion(text string) (*semver.Version, error) {
	version, err := semver.StrictNewVersion(text)
	if err != nil {
		return nil, fmt.Errorf("%.80q is not a semantic version: %s", text, versionFault(text, err))
	}
	return version, nil
}

func versionFault(text string, err error) string {
	if mended, err := semver.NewVersion(strings.TrimSpace(text)); err == nil {
		return fmt.Sprintf("write %q", mended.String())
	}
	switch {
	case errors.Is(err, semver.ErrVersionTooLong):
		return "it is too long"
	case errors.Is(err, semver.ErrSegmentStartsZero):
		return "a number has a leading zero"
	case errors.Is(err, strconv.ErrRange):
		return "a number does not fit 64 bits"
	case errors.Is(err, semver.ErrInvalidPrerelease), errors.Is(err, semver.ErrInvalidMetadata):
		return `after "-" or "+" come letters, digits and hyphens, in parts separated by dots`
	}
	return `want three numbers, as in "1.2.3" or "1.2.3-rc.1"`
}

// Compare orders versions by precedence. Build metadata, which has none,
// breaks ties as text so that the order is total.
func Compare(a, b *semver.Version) int {
	if order := a.Compare(b); order != 0 {
		return order
	}
	return strings.Compare(a.Metadata(), b.Metadata())
}
