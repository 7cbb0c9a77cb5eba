package registry_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// loadConfig writes the user's file and a project's, and reads them from a folder inside the project.
func loadConfig(t *testing.T, user, project string) (*registry.Config, error) {
	dir := t.TempDir()
	t.Setenv(home.Variable, filepath.Join(dir, "home"))
	pkgtest.WriteFiles(t, dir, map[string]string{"home/config.toml": user, "project/" + registry.ProjectConfigName: project, "project/member/x": ""})
	return registry.LoadConfig(filepath.Join(dir, "project", "member"))
}

func configured(t *testing.T, user, project string) *registry.Registry {
	t.Helper()
	config, err := loadConfig(t, user, project)
	testenv.Check(t, err)
	return testenv.Must(config.Open("", registry.Options{AllowMissing: true}))
}

func TestANameIsLookedUpInOneRegistry(t *testing.T) {
	r := configured(t, "", "default-registry = 'public'\nregistries.public.location = 'public'\nregistries.own.location = 'own'\nnamespaces.corp.registry = 'own'\n")
	publish(t, r, pkgtest.Library(t, "corp/auth", "1.0.0"))
	publish(t, r, pkgtest.Library(t, "corp", "1.0.0"))
	publish(t, open(r.String()), pkgtest.Library(t, "corp/auth", "1.99.0"))
	publish(t, open(r.String()), pkgtest.Library(t, "corp/squatted", "1.0.0"))

	if got := testenv.Must(r.Versions(t.Context(), "corp/auth")); !slices.Equal(got, []string{"1.0.0"}) || filepath.Base(r.For("corp/auth").String()) != "own" {
		t.Errorf("%s has the versions %q", r.For("corp/auth"), got)
	}
	if _, err := r.Versions(t.Context(), "corp/squatted"); !errors.Is(err, registry.ErrNotFound) {
		t.Errorf("got %v", err)
	}
	if got := matchIDs(testenv.Must(r.Search(t.Context(), nil))); got != "corp@1.0.0 corp/auth@1.0.0" {
		t.Errorf("found %s", got)
	}
}

func TestAProjectCannotWeakenTheUsersSettings(t *testing.T) {
	users, projects := testenv.Must(signing.GenerateKey()), testenv.Must(signing.GenerateKey())
	const text = "registries.team.location = %q\nregistries.%s.location = 'x'\n[namespaces.corp]\nregistry = %q\nkey = %q\n"
	r := configured(t, fmt.Sprintf(text, "users", "spare", "team", users.Public()), "default-registry = 'team'\n"+fmt.Sprintf(text, "oci://registry.test", "other", "other", projects.Public()))
	if want := filepath.Join(os.Getenv(home.Variable), "users"); r.String() != want || r.For("corp/a").String() != want {
		t.Errorf("the default is %s, and corp is in %s", r, r.For("corp/a"))
	}

	data := pkgtest.Library(t, "corp/a", "1.0.0")
	sign := func(key *signing.SecretKey) *signing.Signature {
		return testenv.Must(key.SignPackage(pkgtest.Parse(t, data)))
	}
	next := pkgtest.Parse(t, pkgtest.Library(t, "corp/b", "1.0.0"))
	_, err := r.Publish(t.Context(), next, registry.PublishOptions{Signatures: []*signing.Signature{testenv.Must(projects.SignPackage(next))}})
	wantError(t, err, "a signature by key "+users.Public().ID()+" is required")
	publish(t, testenv.Must(registry.Open(r.String(), registry.Options{AllowMissing: true})), data, sign(projects))
	cache, request := vendorcache.New(t.TempDir()), registry.Request{Name: "corp/a", Version: "1.0.0"}
	_, err = fetch(t, r, cache, request)
	wantError(t, err, "a signature by key "+users.Public().ID()+" is required")
	publish(t, r, data, sign(users))
	if _, err := fetch(t, r, cache, request); err != nil {
		t.Error(err)
	}
}

func TestConfigFaults(t *testing.T) {
	for _, c := range []struct{ user, project, want string }{
		{"", "[registries.a]\nlocation = 'oci://registry.test'\nplain-http = true", ":3:1: a project's config file cannot turn TLS off"},
		{"", "registries.a.location = 'http://registry.test/r'", ":1:25: the registry's location has no TLS"},
		{"", "registries.a.location = 'oci://me:hunter2@registry.test'", ":1:25: a registry's location must not hold a user name"},
		{"namespaces.corp.registry = 'a'", "registries.a.location = 'x'", `config.toml:1:28: no registry is called "a"`},
		{"", "[namespace.corp]", `did you mean "namespaces"?`},
		{"", "[namespaces.Corp]", `"Corp" is not a name`},
		{"", "namespaces.corp.key = 'corp.pub'", "not a minisign public key"},
		{"", "[registries.a]", "the registry has no location"},
		{"", "default-registry = 1", "must be a string, not a number"},
	} {
		_, err := loadConfig(t, c.user, c.project)
		wantError(t, err, c.want)
		if strings.Contains(diag.Text(err), "hunter2") {
			t.Errorf("the password is repeated: %v", err)
		}
	}
}

func TestConfigAsEditorsSaveIt(t *testing.T) {
	const text = "default-registry = \"a\"\n[registries.a]\nlocation = \"oci://registry.test/team\"\n"
	for name, saved := range map[string]string{
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16":       "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00",
	} {
		if r := configured(t, "", saved); r.String() != "oci://registry.test/team" {
			t.Errorf("%s: the default is %s", name, r)
		}
	}
}
