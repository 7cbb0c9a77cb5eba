package registry

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/signing"
)

// ProjectConfigName is the config file that is looked for in a package's folder and the folders above it.
const ProjectConfigName = "midenpkg-config.toml"

const userConfigName = "config.toml"

// A Config is the user's config file and a project's, taken together.
//
// A project's file arrives with someone's sources, so it can only add. Where both
// name a registry or map a namespace, the user's counts; where both give a key,
// both keys are required. Only the default registry is the project's to choose.
type Config struct {
	files []*configFile // the user's first
}

// A Setting is one value that is in force.
type Setting struct {
	Key    string `json:"key"`
	Value  string `json:"value"`
	Source string `json:"source"` // a file's path
}

// OpenConfigured is [LoadConfig] followed by [Config.Open].
func OpenConfigured(dir, location string, options Options) (*Registry, error) {
	config, err := LoadConfig(dir)
	if err != nil {
		return nil, err
	}
	return config.Open(location, options)
}

// LoadConfig reads the user's config file, and the nearest [ProjectConfigName] in
// dir or above it. Neither need exist. With dir "" it reads only the user's.
func LoadConfig(dir string) (*Config, error) {
	var c Config
	userPath, _ := home.Config(userConfigName) // a user with no home has no file
	for _, path := range []string{userPath, findProjectConfig(dir)} {
		if path == "" {
			continue
		}
		file, err := readConfigFile(path, path != userPath)
		if errors.Is(err, fs.ErrNotExist) && path == userPath {
			continue
		}
		if err != nil {
			return nil, err
		}
		c.files = append(c.files, file)
	}
	return &c, c.checkReferences()
}

func findProjectConfig(dir string) string {
	if dir == "" {
		return ""
	}
	for at, _ := filepath.Abs(dir); ; at = filepath.Dir(at) {
		path := filepath.Join(at, ProjectConfigName)
		if _, err := os.Lstat(path); err == nil {
			// Anyone can put a file in a shared folder such as /tmp.
			if info, err := os.Stat(at); err == nil && info.Mode()&fs.ModeSticky == 0 {
				return path
			}
		}
		if at == filepath.Dir(at) {
			return ""
		}
	}
}

// named returns the registry called name, as seen from a file, or from the
// command line for nil. The user's file sees none of a project's names.
func (c *Config) named(name string, from *configFile) (*place, *configFile) {
	for _, file := range c.files {
		if named := file.registries[name]; named != nil && (from == nil || from.isProject || !file.isProject) {
			return named, file
		}
	}
	return nil, nil
}

func (c *Config) checkReferences() error {
	var faults diag.List
	for _, file := range c.files {
		for _, ref := range file.references() {
			if named, _ := c.named(ref.name, file); named == nil {
				faults = append(faults, file.document.At(ref.at, "no registry is called %.80q", ref.name).
					WithHint("give it a section of its own, [registries.NAME], with its location"))
			}
		}
	}
	return faults.Err()
}

// defaultRegistry returns the file that chooses the default registry, or nil.
func (c *Config) defaultRegistry() *configFile {
	for _, file := range slices.Backward(c.files) {
		if file.defaultRegistry != nil {
			return file
		}
	}
	return nil
}

// mappings returns the file that maps each namespace.
func (c *Config) mappings() map[string]*configFile {
	files := map[string]*configFile{}
	for _, file := range slices.Backward(c.files) {
		for namespace := range file.mappings {
			files[namespace] = file
		}
	}
	return files
}

// Open returns the default registry, which passes each mapped namespace on to its
// own. location is as for [Open], or the name of a configured registry; if it is
// "", the config files choose. It makes no request.
func (c *Config) Open(location string, options Options) (*Registry, error) {
	keys := map[string][]*signing.PublicKey{}
	for _, file := range c.files {
		for namespace, key := range file.keys {
			if !slices.ContainsFunc(keys[namespace], func(k *signing.PublicKey) bool { return k.String() == key.String() }) {
				keys[namespace] = append(keys[namespace], key)
			}
		}
	}
	opened := map[place]*Registry{}
	open := func(p place) (*Registry, error) {
		if opened[p] == nil {
			s, err := newStore(p, options)
			if err != nil {
				return nil, err
			}
			opened[p] = newRegistry(s)
			opened[p].keys = keys
		}
		return opened[p], nil
	}

	chosen := place{location: location, plainHTTP: options.PlainHTTP}
	if file := c.defaultRegistry(); location == "" && file != nil {
		chosen = c.placeOf(file.defaultRegistry.name, file, options)
	} else if named, _ := c.named(location, nil); named != nil {
		chosen = c.placeOf(location, nil, options)
	}
	r, err := open(chosen)
	if err != nil {
		return nil, err
	}
	r.routes, r.writeToDefault = map[string]*Registry{}, options.WriteToDefault
	for namespace, file := range c.mappings() {
		if r.routes[namespace], err = open(c.placeOf(file.mappings[namespace].name, file, options)); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (c *Config) placeOf(name string, from *configFile, options Options) place {
	named, file := c.named(name, from)
	p := *named
	p.plainHTTP = p.plainHTTP || options.PlainHTTP && !file.isProject
	return p
}

// Settings lists the values that are in force, in the keys of the files.
func (c *Config) Settings() []Setting {
	var settings []Setting
	if file := c.defaultRegistry(); file != nil {
		settings = append(settings, Setting{"default-registry", file.defaultRegistry.name, file.path})
	}
	mappings := c.mappings()
	for _, file := range c.files {
		add := func(section, name, key, value string) {
			settings = append(settings, Setting{fmt.Sprintf("%s.%s.%s", section, name, key), value, file.path})
		}
		for name, named := range file.registries {
			if _, winner := c.named(name, nil); winner != file {
				continue
			}
			add("registries", name, "location", named.location)
			for key, isOn := range map[string]bool{"plain-http": named.plainHTTP, "flat": named.flat} {
				if isOn {
					add("registries", name, key, strconv.FormatBool(isOn))
				}
			}
		}
		for _, namespace := range slices.Sorted(maps.Keys(file.mappings)) {
			if mappings[namespace] == file {
				add("namespaces", namespace, "registry", file.mappings[namespace].name)
			}
		}
		for namespace, key := range file.keys {
			add("namespaces", namespace, "key", key.String())
		}
	}
	slices.SortStableFunc(settings, func(a, b Setting) int { return cmp.Compare(a.Key, b.Key) })
	return settings
}
