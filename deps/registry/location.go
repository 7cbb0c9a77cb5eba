package registry

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
)

const ociScheme = "oci://"

// userInfo matches "user:password@" in what is not plainly a path.
var userInfo = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[^./\\][^/\\]*:.*@`) })

// A place is a registry's location, and how it is reached.
type place struct {
	location  string
	plainHTTP bool
	flat      bool
}

func isURL(location string) bool { return strings.Contains(location, "://") }

// newStore never repeats a location that it refuses, since that may hold a password or token.
func newStore(p place, options Options) (store, error) {
	timeout := options.Timeout
	if timeout <= 0 {
		timeout = DefaultTimeout
	}
	location, lower := p.location, strings.ToLower(p.location)
	switch {
	case location == "":
		dir, err := home.Config("registry")
		return &folder{dir: dir, allowMissing: true, unlocated: err}, nil
	case isURL(location) && strings.ContainsAny(location, "@?#"), filepath.VolumeName(location) == "" && userInfo().MatchString(location):
		return nil, diag.WithHint(errors.New("a registry's location must not hold a user name, password or query"),
			"write oci://HOST/PREFIX, and store the password with `midenpkg login HOST`")
	case strings.HasPrefix(lower, ociScheme):
		client, err := httpclient.New(location[len(ociScheme):], p.plainHTTP, timeout)
		return &oci{client: client, offline: options.Offline, flat: p.flat}, err
	case strings.HasPrefix(lower, "https://"), strings.HasPrefix(lower, "http://"):
		host, err := httpclient.NewSite(location, p.plainHTTP, timeout)
		return &site{host: host, offline: options.Offline}, err
	case isURL(location):
		return nil, diag.WithHint(errors.New("a registry is a folder, oci://HOST/PREFIX or https://HOST/PATH, and no other kind of URL"),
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
