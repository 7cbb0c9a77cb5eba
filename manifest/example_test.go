package manifest_test

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/manifest"
)

func ExampleParse() {
	m, err := manifest.Parse(manifest.FileName, []byte(`
		package = { name = "demo/wallet", version = "1.2.0" }
		[lib]
		[dependencies]
		mathlib = "0.1"`))
	if err != nil {
		panic(err)
	}
	fmt.Println(m.ID(), m.Kind, m.Dependencies[0].Name)
	// Output: demo/wallet@1.2.0 library mathlib
}

func ExampleDiagnostics() {
	_, err := manifest.Parse(manifest.FileName, []byte("[package]\nname = \"a\"\nverison = \"1.0.0\"\n[lib]\n"))
	if faults, ok := errors.AsType[manifest.Diagnostics](err); ok {
		fmt.Println(faults[0].Line, faults[0].Message)
	}
	// Output: 3 unknown key "verison" in [package]; did you mean "version"?
}
