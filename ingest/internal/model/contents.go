package model

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
)

const sequenceFile = "pipeline_sequence.json"

// Contents gathers what an archive holds, to judge it as a whole.
type Contents struct {
	MaxJSONDepth int

	contracts map[string]contract // by name
	nearMiss  string              // a file whose name is almost that of a contract
	configs   map[string]bool     // base names of all JSON files
	binaries  map[string]bool     // base names
	stages    []Stage
	warnings  []string
}

type contract struct {
	fault       error    // why the file could not serve
	executables []string // the .elf and .so files that it names
}

// A Summary describes an accepted archive.
type Summary struct {
	Contract string  // the entry that serves as the contract
	Stages   []Stage // in running order; empty without a pipeline_sequence.json
	Warnings []string
}

// AddBinary notes a .so or .elf file.
func (c *Contents) AddBinary(name string) {
	if c.binaries == nil {
		c.binaries = map[string]bool{}
	}
	c.binaries[path.Base(name)] = true
}

// AddSkipped notes a file that is left out.
func (c *Contents) AddSkipped(name string) { c.noteNearMiss(name) }

func (c *Contents) noteNearMiss(name string) {
	base := strings.ToLower(path.Base(name))
	if c.nearMiss == "" && !strings.HasPrefix(base, "._") && strings.Contains(base, "mpk") && strings.Contains(base, ".json") && base != "mpk_manifest.json" {
		c.nearMiss = name
	}
}

// AddJSON checks the JSON file with a normalized name. It does not keep data.
func (c *Contents) AddJSON(name string, data []byte) error {
	base := path.Base(name)
	if c.configs == nil {
		c.configs, c.contracts = map[string]bool{}, map[string]contract{}
	}
	c.configs[base] = true
	c.noteNearMiss(name)

	root, err := strictjson.Parse(bytes.TrimPrefix(data, []byte("\ufeff")), c.MaxJSONDepth)
	isContract := base == "mpk.json" || strings.HasSuffix(base[1:], "_mpk.json")
	isManifest := base == "manifest.json" || base == "mpk_manifest.json"
	switch {
	case err != nil && !isContract && !isManifest && base != sequenceFile:
		// Stage configs are read by the device's own plugins, which set their own rules.
		c.warnings = append(c.warnings, fmt.Sprintf("%s:%v", name, err))
		return nil
	case err != nil:
	case isContract:
		c.contracts[name] = readContract(root)
	case isManifest:
		return checkVersion(name, root)
	case base == sequenceFile:
		c.stages, err = parseSequence(root)
	}
	return jsonError(SchemaError, name, err)
}

func jsonError(key Key, name string, err error) error {
	if err == nil {
		return nil
	}
	return &Error{Key: key, Path: name, Message: "at " + err.Error()}
}

func readContract(root strictjson.Value) (c contract) {
	plugins := root.Get("plugins")
	if !plugins.IsArray() {
		return contract{fault: plugins.Or(root).Errorf(`the contract must be an object with a "plugins" array`)}
	}
	for plugin := range plugins.Elements() {
		// Other values are placeholders, or the names of the device's own kernels.
		if name, _ := plugin.Get("resources").Get("executable").Text(); path.Ext(name) == ".elf" || path.Ext(name) == ".so" {
			c.executables = append(c.executables, name)
		}
	}
	slices.Sort(c.executables)
	c.executables = slices.Compact(c.executables)
	return c
}

func checkVersion(name string, root strictjson.Value) error {
	version := root.Get("version")
	number, isInt := version.Int()
	text, isText := version.Text()
	switch {
	case !version.Exists(), isInt && number == 1, text == "1":
		return nil
	case isInt || isText:
		return jsonError(UnsupportedVersion, name, version.Errorf("version %.40s is not supported", version.AppendCanonical(nil)))
	}
	return jsonError(SchemaError, name, version.Errorf(`"version" must be an integer or a string`))
}

// Finish checks that nothing required is missing.
func (c *Contents) Finish() (*Summary, error) {
	if len(c.contracts) == 0 {
		hint := "add the contract that the model compiler wrote"
		if c.nearMiss != "" {
			hint = fmt.Sprintf("if %.200q is the contract, rename it to end in _mpk.json, with an underscore and in lower case", c.nearMiss)
		}
		return nil, &Error{Key: SchemaError, Message: "the archive has no mpk.json or *_mpk.json", Hint: hint}
	}
	chosen := slices.Min(slices.Collect(maps.Keys(c.contracts)))
	if err := c.contracts[chosen].fault; err != nil {
		return nil, jsonError(SchemaError, chosen, err)
	}
	if len(c.binaries) == 0 {
		return nil, &Error{Key: InvalidArchive, Message: "the archive has no .elf or .so file", Hint: "add the compiled model"}
	}
	for _, name := range c.contracts[chosen].executables {
		if !c.binaries[path.Base(strings.ReplaceAll(name, `\`, "/"))] {
			c.warnings = append(c.warnings, fmt.Sprintf("the contract names %.200q, which the archive does not hold", name))
		}
	}
	for _, stage := range c.stages {
		// The file may be on the device already, so this is no error.
		if config, _ := relative(stage.ConfigPath); !c.configs[path.Base(config)] {
			c.warnings = append(c.warnings, fmt.Sprintf("stage %q needs %q, which the archive does not hold", stage.Name, stage.ConfigPath))
		}
	}
	return &Summary{Contract: chosen, Stages: c.stages, Warnings: c.warnings}, nil
}
