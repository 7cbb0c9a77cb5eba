package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"midenpkg": main})
}

// scriptCommands are the commands that scripts have beyond testscript's own.
var scriptCommands = map[string]func(*testscript.TestScript, bool, []string){
	"cyclonedx":  scriptCycloneDX,
	"gobuild":    scriptGoBuild,
	"mkarchive":  scriptMakeArchive,
	"signanew":   scriptSignAnew,
	"substitute": scriptSubstitute,
	"status":     scriptStatus,
	"compile":    scriptCompile,
	"damage":     scriptDamage,
	"findblob":   scriptFindBlob,
	"samedigest": scriptSameDigest,
	"copytree":   scriptCopyTree,
	"needs":      scriptNeeds,
	"rebuilds":   scriptRebuilds,
	"registry":   scriptRegistry,
}

// TestScripts runs testdata/script. $ROOT is the checkout.
func TestScripts(t *testing.T) {
	params := scriptParams(t)
	params.Dir = filepath.Join("testdata", "script")
	testscript.Run(t, params)
}

func scriptParams(t *testing.T) testscript.Params {
	root := testenv.Root(t)
	return testscript.Params{
		Cmds:                scriptCommands,
		RequireExplicitExec: true,
		Condition:           scriptCondition,
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			env.Setenv("ROOT", root)
			env.Setenv(home.Variable, filepath.Join(env.WorkDir, ".home"))
			return nil
		},
	}
}

// status N PROGRAM ARGS... runs a program and demands exit status N.
func scriptStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// copytree FROM TO copies a folder.
func scriptCopyTree(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[1]), os.DirFS(ts.MkAbs(args[0]))))
}

// testKey finds a script's testing.TB among its values.
type testKey struct{}

// needs PROGRAM... skips the script without these outside programs, or fails it in CI.
func scriptNeeds(ts *testscript.TestScript, _ bool, args []string) {
	for _, program := range args {
		testenv.Tool(ts.Value(testKey{}).(testing.TB), program)
	}
}

// registry starts a real OCI registry at $HOST, with its data in $STORAGE.
// $LOGIN and $WRONG_LOGIN are folders for DOCKER_CONFIG.
func scriptRegistry(ts *testscript.TestScript, _ bool, _ []string) {
	tb := ts.Value(testKey{}).(testing.TB)
	server := ocitest.Start(tb)
	ts.Setenv("HOST", server.Host)
	ts.Setenv("STORAGE", server.Storage)
	ts.Setenv("LOGIN", ocitest.DockerConfig(tb, server.Host, ocitest.Password))
	ts.Setenv("WRONG_LOGIN", ocitest.DockerConfig(tb, server.Host, "wr0ng-pa55word"))
}

// rebuilds PKG... demands that each package unpacks to a folder that builds to the same bytes.
func scriptRebuilds(ts *testscript.TestScript, _ bool, args []string) {
	for _, path := range args {
		ts.Check(ts.Exec("midenpkg", "unpack", path, "--force", "-C", ".unpacked"))
		dir := strings.TrimSpace(strings.TrimPrefix(ts.ReadFile("stdout"), "unpacked "))
		ts.Check(ts.Exec("midenpkg", "build", dir, "--offline", "-o", ".rebuilt"))
		if ts.ReadFile(".rebuilt") != ts.ReadFile(path) {
			ts.Fatalf("%s rebuilds to other bytes", path)
		}
	}
}
