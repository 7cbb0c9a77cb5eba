package model

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
)

// pipelineSource is the one input that is not a stage.
const pipelineSource = "decoder"

var kernels = []string{
	"boxdecode", "buffer_concat", "cast", "dequantize", "detessdequant", "detessellate",
	"infer", "mla", "preproc", "quant", "quanttess", "tess", "tessellate",
}

// A Stage is one step of a pipeline.
type Stage struct {
	SequenceID int
	Name       string
	PluginID   string
	ConfigPath string
	Processor  string
	Kernel     string
	Inputs     []string
}

type locatedStage struct {
	Stage
	at strictjson.Value
}

// parseSequence returns the stages of the first pipeline by ascending
// sequence_id, ties in the order written.
func parseSequence(root strictjson.Value) ([]Stage, error) {
	pipelines := root.Get("pipelines")
	if !pipelines.First().Exists() {
		return nil, pipelines.Or(root).Errorf(`the file must be an object with a non-empty "pipelines" array`)
	}
	sequence := pipelines.First().Get("sequence")
	if !sequence.First().Exists() {
		return nil, sequence.Or(pipelines.First()).Errorf(`the first pipeline must be an object with a non-empty "sequence" array`)
	}
	var stages []locatedStage
	for object := range sequence.Elements() {
		stage, err := parseStage(object)
		if err != nil {
			return nil, err
		}
		stages = append(stages, locatedStage{stage, object})
	}
	slices.SortStableFunc(stages, func(a, b locatedStage) int { return cmp.Compare(a.SequenceID, b.SequenceID) })
	return checkOrder(stages)
}

func checkOrder(stages []locatedStage) ([]Stage, error) {
	ordered := make([]Stage, len(stages))
	earlier := map[string]bool{}
	for i, stage := range stages {
		if earlier[stage.Name] {
			return nil, stage.at.Get("name").Errorf("two stages are named %.80q", stage.Name)
		}
		for _, input := range stage.Inputs {
			if input != pipelineSource && !earlier[input] {
				return nil, stage.at.Get("input").Errorf("input %.80q of stage %.80q is neither %q nor an earlier stage", input, stage.Name, pipelineSource)
			}
		}
		earlier[stage.Name] = true
		ordered[i] = stage.Stage
	}
	return ordered, nil
}

func parseStage(object strictjson.Value) (stage Stage, err error) {
	if !object.IsObject() {
		return stage, object.Errorf("a stage must be an object")
	}
	id, ok := object.Get("sequence_id").Int()
	if !ok || id < 1 || id > math.MaxInt32 {
		return stage, object.Get("sequence_id").Or(object).Errorf(`a stage needs "sequence_id", an integer from 1 to %d`, math.MaxInt32)
	}
	stage.SequenceID = int(id)
	for _, field := range []struct {
		key  string
		text *string
	}{
		{"name", &stage.Name}, {"pluginId", &stage.PluginID}, {"configPath", &stage.ConfigPath},
		{"processor", &stage.Processor}, {"kernel", &stage.Kernel},
	} {
		value := object.Get(field.key)
		if *field.text, _ = value.Text(); *field.text == "" {
			return stage, value.Or(object).Errorf("%q must be a non-empty string", field.key)
		}
	}
	// Equal lengths keep out letters such as the Kelvin sign, which fold to ASCII.
	if lower := strings.ToLower(stage.Kernel); len(lower) != len(stage.Kernel) || !slices.Contains(kernels, lower) {
		return stage, object.Get("kernel").Errorf("kernel %.80q is not one of %s", stage.Kernel, strings.Join(kernels, ", "))
	}
	if _, escape := relative(stage.ConfigPath); escape != "" {
		return stage, object.Get("configPath").Errorf(`"configPath" %s`, escape)
	}
	stage.Inputs, err = parseInputs(object.Get("input"))
	return stage, err
}

func parseInputs(input strictjson.Value) ([]string, error) {
	const form = `"input" must be a string or an array of strings`
	if name, ok := input.Text(); ok {
		return []string{name}, nil
	}
	if input.Exists() && !input.IsArray() {
		return nil, input.Errorf(form)
	}
	names := []string{}
	for element := range input.Elements() {
		name, ok := element.Text()
		if !ok {
			return nil, element.Errorf(form)
		}
		names = append(names, name)
	}
	return names, nil
}
