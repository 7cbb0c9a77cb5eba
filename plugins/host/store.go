package host

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/plugins"
)

// The store has a folder for each installed plugin, named after its format.
const (
	recordFile    = "plugin.json"
	recordVersion = 1

	// maxRecordBytes is far above what the limits on a description allow.
	maxRecordBytes = 1 << 20
)

// A record is the content of recordFile.
type record struct {
	RecordVersion int    `json:"record_version"`
	SHA256        string `json:"sha256"`
	plugins.Info
}

func storeDir() (string, error) { return home.Config("plugins") }

func programFile() string {
	if runtime.GOOS == "windows" {
		return "plugin.exe"
	}
	return "plugin"
}

// List returns the built-in plugins and then the installed ones, with a warning
// for each that cannot be used. If the store cannot be read, the built-in ones
// come with the error.
func List() (all []*Plugin, warnings []string, err error) {
	for _, format := range builtInFormats {
		all = append(all, builtIn(format))
	}
	store, err := storeDir()
	if err != nil {
		return all, []string{diag.Text(err)}, nil // with no home folder, nothing is installed
	}
	folders, err := os.ReadDir(store)
	if errors.Is(err, fs.ErrNotExist) {
		return all, nil, nil
	}
	for _, folder := range folders {
		if !isFormatName(folder.Name()) || builtInFormat(folder.Name()) != nil {
			continue
		}
		if plugin, err := readInstalled(store, folder.Name()); err != nil {
			warnings = append(warnings, diag.Text(err))
		} else {
			all = append(all, plugin)
		}
	}
	return all, warnings, err
}

// Find returns the plugin for a format's name. It looks among the built-in and
// the installed ones, never in the current folder or on PATH. If there is none,
// the error matches [ErrUnknownFormat].
func Find(name string) (*Plugin, error) {
	if format := builtInFormat(name); format != nil {
		return builtIn(format), nil
	}
	store, err := locate(name)
	if err != nil {
		return nil, err
	}
	return readInstalled(store, name)
}

// locate returns the store if it has a folder for name.
func locate(name string) (store string, err error) {
	if store, err = storeDir(); err == nil && isFormatName(name) {
		atomicfs.Sweep(store)
		if _, err := os.Lstat(filepath.Join(store, name)); !errors.Is(err, fs.ErrNotExist) {
			return store, err
		}
	}
	all, _, _ := List()
	err = fmt.Errorf("%w %.100q", ErrUnknownFormat, name)
	if near := diag.Suggest(name, names(all)); near != "" {
		return "", diag.WithHint(err, "did you mean %q?", near)
	}
	return "", diag.WithHint(err, "the formats are %s", strings.Join(names(all), ", "))
}

func readInstalled(store, name string) (*Plugin, error) {
	path := filepath.Join(store, name, recordFile)
	r, err := readRecord(path)
	switch {
	case err != nil:
	case r.RecordVersion != recordVersion:
		err = fmt.Errorf("it has version %d, and this midenpkg reads %d", r.RecordVersion, recordVersion)
	case r.Name != name:
		err = fmt.Errorf("it is the record of %.100q", r.Name)
	case !isDigest(r.SHA256):
		err = errors.New("it has no valid sha256")
	default:
		err = checkInfo(r.Info)
	}
	if err != nil {
		failure := &PluginError{Plugin: name, Problem: fmt.Sprintf("has a damaged record (%s: %v)", path, err)}
		return nil, diag.WithHint(failure, "install it again or remove it")
	}
	return &Plugin{Info: r.Info, Path: filepath.Join(store, name, programFile()), SHA256: r.SHA256}, nil
}

func readRecord(path string) (r record, err error) {
	data, err := regfile.Read(path, maxRecordBytes)
	if err != nil {
		return r, err
	}
	text, err := textfile.Decode(recordFile, data)
	if err == nil {
		err = json.Unmarshal([]byte(text), &r)
	}
	return r, err
}

// Remove uninstalls a plugin, even a damaged one.
func Remove(name string) error {
	if builtInFormat(name) != nil {
		return fmt.Errorf("%s is built in, and cannot be removed", name)
	}
	store, err := locate(name)
	if err != nil {
		return err
	}
	// One rename takes it out of use, whenever the rest is interrupted.
	trash, err := atomicfs.StageDir(store)
	if err != nil {
		return err
	}
	defer trash.Discard()
	installed := filepath.Join(store, name)
	return atomicfs.WriteError(installed, os.Rename(installed, filepath.Join(trash.Path(), name)))
}
