package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	cdx "github.com/CycloneDX/cyclonedx-go"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// cyclonedx FILE demands that a bill is valid by the CycloneDX 1.6 schema, and that each reference in it leads to a component.
func scriptCycloneDX(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	ts.Check(cycloneDXSchema(ts).Validate(testenv.Must(jsonschema.UnmarshalJSON(strings.NewReader(text)))))

	var bom cdx.BOM
	ts.Check(cdx.NewBOMDecoder(strings.NewReader(text), cdx.BOMFileFormatJSON).Decode(&bom))
	known := append(*bom.Components, *bom.Metadata.Component)
	for _, d := range *bom.Dependencies {
		refs := []string{d.Ref}
		if d.Dependencies != nil {
			refs = append(refs, *d.Dependencies...)
		}
		for _, ref := range refs {
			if !slices.ContainsFunc(known, func(c cdx.Component) bool { return c.BOMRef == ref }) {
				ts.Fatalf("no component is called %q", ref)
			}
		}
	}
}

// cycloneDXSchema reads the schemas that come with the library's module.
func cycloneDXSchema(ts *testscript.TestScript) *jsonschema.Schema {
	list := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/CycloneDX/cyclonedx-go")
	list.Dir = ts.Getenv("ROOT")
	folder := filepath.Join(strings.TrimSpace(string(testenv.Must(list.Output()))), "schema")
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	for _, pattern := range []string{"bom-1.6.*.json", "spdx.*.json", "jsf-*.json"} {
		file := testenv.Must(os.Open(testenv.Must(filepath.Glob(filepath.Join(folder, pattern)))[0]))
		schema := testenv.Must(jsonschema.UnmarshalJSON(file)).(map[string]any)
		ts.Check(file.Close())
		ts.Check(compiler.AddResource(schema["$id"].(string), schema))
	}
	return testenv.Must(compiler.Compile("http://cyclonedx.org/schema/bom-1.6.schema.json"))
}
