package host_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
)

func installRogue(t *testing.T) *host.Plugin {
	t.Setenv(home.Variable, t.TempDir())
	plugin, err := host.Install(t.Context(), self(), host.InstallOptions{SHA256: strings.ToUpper(ownDigest())})
	if err != nil {
		t.Fatal(err)
	}
	return plugin
}

func appendByte(t *testing.T, path string) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err == nil {
		_, err = file.Write([]byte{0})
	}
	if err := errors.Join(err, file.Close()); err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(diag.Text(err), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

func TestPinIsCheckedAtEveryStart(t *testing.T) {
	plugin := installRogue(t)
	greet := func() error {
		return formattest.Through(t, find(t, "rogue"), host.Source{Data: []byte("greet\nx")}, host.Options{}).Err
	}
	if err := greet(); err != nil || plugin.SHA256 != ownDigest() || plugin.Version != "6.6" {
		t.Fatalf("%+v: %v", plugin, err)
	}
	appendByte(t, plugin.Path)
	wantPluginError(t, greet(), "no longer has the pinned SHA-256 "+plugin.SHA256)

	other := filepath.Join(t.TempDir(), "other")
	if err := os.Rename(plugin.Path, other); err != nil {
		t.Fatal(err)
	}
	wantPluginError(t, greet(), "install it again")
	_, err := host.Install(t.Context(), other, host.InstallOptions{SHA256: ownDigest()})
	wantError(t, err, "it was not run")
	_, err = host.Install(t.Context(), other, host.InstallOptions{})
	wantError(t, err, "--force")
	if _, err := host.Install(t.Context(), other, host.InstallOptions{Replace: true}); err != nil || greet() != nil {
		t.Errorf("after replacing: %v, %v", err, greet())
	}
}

func TestDamagedRecordStopsOnlyItsPlugin(t *testing.T) {
	record := filepath.Join(filepath.Dir(installRogue(t).Path), "plugin.json")
	good, _ := os.ReadFile(record)
	for old, damage := range map[string]string{"{": "", `"record_version": 1`: `"record_version": 2`, `"rogue"`: `"tar"`, ownDigest(): "", `".rogue"`: `""`} {
		if err := os.WriteFile(record, []byte(strings.Replace(string(good), old, damage, 1)), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := host.Find("rogue")
		wantPluginError(t, err, "damaged record")
		if all, warnings, err := host.List(); len(all) != 4 || len(warnings) != 1 || err != nil {
			t.Errorf("%d plugins, %q, %v", len(all), warnings, err)
		}
	}
	if err := host.Remove("rogue"); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"rogue", "..", "", "../plugins", "a/b"} {
		if _, err := host.Find(name); !errors.Is(err, host.ErrUnknownFormat) || !errors.Is(host.Remove(name), host.ErrUnknownFormat) {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestDetect(t *testing.T) {
	installRogue(t)
	archives := archivesOf(t, map[string]string{"PK\x03\x04": "a name like a zip's magic"})
	oldTar := formattest.Tool(t, formattest.Folder(t, map[string]string{"BZh": ""}), nil, "tar", "--format=v7", "-cf", "-", "BZh")
	for _, c := range []struct {
		name string
		data []byte
		want string
	}{
		{"", archives["tar"], "tar"}, {"x.zip", archives["tgz"], "tgz"}, {"model.tar.gz", archives["mpk"], "tgz"}, {"x.tar", archives["zip"], "zip"},
		{"x.tgz", oldTar, "tar"}, {"", make([]byte, 10240), "tar"}, {"X.TAR.GZ", []byte("damaged"), "tgz"}, {"x.zip", nil, "zip"},
		{"x.tar", []byte("greet\n"), "rogue"}, {"x.rogue", nil, "rogue"},
		{"", archives["zip"], "zip"}, {"x.zip", archives["zip"], "zip"}, {"x.rogue.zip", archives["zip"], "rogue"},
		{"x", []byte("text"), "name it with --format: tar, tgz, zip, mpk, rogue"}, {"x.mpk", nil, "unknown archive format"},
		{"x.tar", []byte("\xfd7zXZ\x00"), "this is xz data"},
		{"x.tar.xz", []byte("\xfd7zXZ\x00"), "this is a tar compressed with xz"},
	} {
		plugin, err := host.Detect(host.Source{Name: c.name, Data: c.data})
		if err == nil && plugin.Name != c.want || err != nil && (len(c.want) < 6 || !errors.Is(err, host.ErrUnknownFormat) || !strings.Contains(diag.Text(err), c.want)) {
			t.Errorf("%q, %.8q: got %v, %v; want %s", c.name, c.data, plugin, err, c.want)
		}
	}
}
