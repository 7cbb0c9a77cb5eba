package model

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
)

func FuzzNames(f *testing.F) {
	for _, seed := range []string{"./a/b.json", `a\..\x.so`, "C:x.elf", "a//./x.json", "\uff0f.so", ".json", "a.json/."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		normal, err := Normalize(name)
		if err != nil {
			return
		}
		to, reason := Destination(normal)
		if (to == "") == (reason == "") || to != "" && (!fs.ValidPath(to) || strings.Contains(to, `\`) || !slices.Contains(Folders, path.Dir(to))) {
			t.Fatalf("%q lands on %q (%s)", name, to, reason)
		}
	})
}

func FuzzContents(f *testing.F) {
	const stage = `"pluginId":"p","configPath":"c.json","processor":"MLA","kernel":"mla"`
	f.Add([]byte(`{"plugins":[],"version":1}`))
	f.Add([]byte(`{"pipelines":[{"sequence":[{"sequence_id":2,"name":"b","input":["a"],` + stage + `},{"sequence_id":1,"name":"a","input":"decoder",` + stage + `}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, name := range []string{"mpk.json", "manifest.json", "other.json", sequenceFile} {
			contents := Contents{MaxJSONDepth: 64}
			if err := contents.AddJSON(name, data); err != nil {
				if _, keyed := errors.AsType[*Error](err); !keyed {
					t.Fatalf("%s: %v has no key", name, err)
				}
			}
			known := map[string]bool{pipelineSource: true}
			for i, stage := range contents.stages {
				unknown := slices.ContainsFunc(stage.Inputs, func(input string) bool { return !known[input] })
				if unknown || i > 0 && stage.SequenceID < contents.stages[i-1].SequenceID {
					t.Fatalf("stages out of order: %v", contents.stages)
				}
				known[stage.Name] = true
			}
		}
	})
}
