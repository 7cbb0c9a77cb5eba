package main

import (
	"os"
	"os/exec"

	"github.com/rogpeppe/go-internal/testscript"
)

// gobuild ARGS... runs go build with the test's own environment, for its caches, but offline.
func scriptGoBuild(ts *testscript.TestScript, _ bool, args []string) {
	build := exec.Command("go", append([]string{"build", "-buildvcs=false"}, args...)...)
	build.Dir, build.Env = ts.MkAbs("."), append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-mod=readonly")
	if output, err := build.CombinedOutput(); err != nil {
		ts.Fatalf("go build: %v\n%s", err, output)
	}
}
