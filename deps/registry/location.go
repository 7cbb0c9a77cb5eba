package registry

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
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
	if err := checkMeantAsFolder(location); err != nil {
		return nil, err
	}
	return &folder{dir: filepath.Clean(location), allowMissing: options.AllowMissing}, nil
}

// checkMeantAsFolder keeps a release from going to a new folder named after a host.
func checkMeantAsFolder(location string) error {
	first, _, _ := strings.Cut(filepath.ToSlash(location), "/")
	if _, err := os.Lstat(first); err == nil || filepath.VolumeName(location) != "" {
		return nil
	}
	switch {
	case strings.HasPrefix(first, "~"):
		return diag.WithHint(fmt.Errorf("the registry's location starts with %q, which the shell did not expand", first), "write $HOME instead")
	case first == "localhost", strings.Contains(first, ":"), strings.Index(first, ".") > 0:
		return diag.WithHint(errors.New("the registry's location looks like a host, and there is no such folder"),
			"start it with oci:// for a server, or with ./ for a new folder")
	}
	return nil
}
