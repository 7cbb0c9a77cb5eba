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

	contracts map[string]error // by name: why the file could not serve as the contract
	configs   map[string]bool  // base names of all JSON files
	hasBinary bool
	stages    []Stage
	warnings  []string
}

// A Summary describes an accepted archive.
type Summary struct {
	Contract string  // the entry that serves as the contract
	Stages   []Stage // in running order; empty without a pipeline_sequence.json
	Warnings []string
}

// AddBinary notes a .so or .elf file.
func (c *Contents) AddBinary() { c.hasBinary = true }

// AddJSON checks the JSON file with a normalized name. It does not keep data.
func (c *Contents) AddJSON(name string, data []byte) error {
	base := path.Base(name)
	if c.configs == nil {
		c.configs, c.contracts = map[string]bool{}, map[string]error{}
	}
	c.configs[base] = true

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
		c.contracts[name] = checkContract(root)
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

func checkContract(root strictjson.Value) error {
	if plugins := root.Get("plugins"); !plugins.IsArray() {
		return plugins.Or(root).Errorf(`the contract must be an object with a "plugins" array`)
	}
	return nil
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
		return nil, &Error{Key: SchemaError, Message: "the archive has no mpk.json or *_mpk.json", Hint: "add the contract that the model compiler wrote"}
	}
	contract := slices.Min(slices.Collect(maps.Keys(c.contracts)))
	if err := c.contracts[contract]; err != nil {
		return nil, jsonError(SchemaError, contract, err)
	}
	if !c.hasBinary {
		return nil, &Error{Key: InvalidArchive, Message: "the archive has no .elf or .so file", Hint: "add the compiled model"}
	}
	for _, stage := range c.stages {
		// The file may be on the device already, so this is no error.
		if config, _ := relative(stage.ConfigPath); !c.configs[path.Base(config)] {
			c.warnings = append(c.warnings, fmt.Sprintf("stage %q needs %q, which the archive does not hold", stage.Name, stage.ConfigPath))
		}
	}
	return &Summary{Contract: contract, Stages: c.stages, Warnings: c.warnings}, nil
}
