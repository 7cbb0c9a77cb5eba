package registry

import (
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/internal/diag"
	"github.com/midenpkg/midenpkg/internal/home"
)

const ociScheme = "oci://"

// userInfo matches "user:password@" in what is not plainly a path.
var userInfo = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[^./\\][^/\\]*:.*@`) })

// newStore never repeats a location that it refuses, since that may hold a password or token.
func newStore(location string, options Options) (store, error) {
	isURL := strings.Contains(location, "://")
	switch {
	case location == "":
		dir, err := home.Config("registry")
		return &folder{dir: dir, allowMissing: true}, err
	case isURL && strings.ContainsAny(location, "@?#"), filepath.VolumeName(location) == "" && userInfo().MatchString(location):
		return nil, diag.WithHint(errors.New("a registry's location must not hold a user name, password or query"),
			"write oci://HOST/PREFIX, and store the password with `docker login HOST`")
	case strings.HasPrefix(strings.ToLower(location), ociScheme):
		return newOCI(location[len(ociScheme):], options)
	case isURL:
		return nil, diag.WithHint(errors.New("a registry is a folder or oci://HOST/PREFIX, and no other kind of URL"),
			"oci:// uses HTTPS; for a host without TLS, add --plain-http")
	}
	return &folder{dir: filepath.Clean(location), allowMissing: options.AllowMissing}, nil
}
