//go:build oracle

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
)

// runWith runs one script with further variables. The Miden tools get a home of their own.
func runWith(t *testing.T, script string, variables map[string]string) {
	t.Helper()
	params := scriptParams(t)
	setup := params.Setup
	params.Files = []string{filepath.Join("testdata", script)}
	params.Condition = func(name string) (bool, error) { return name == "midenc", nil }
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("HOME", env.WorkDir)
		for name, value := range variables {
			env.Setenv(name, value)
		}
		return setup(env)
	}
	testscript.Run(t, params)
}

func TestTheProjectFlowWithTheRealCompiler(t *testing.T) {
	runWith(t, "script/project_flow.txtar", map[string]string{
		"MIDENC":  oracletest.Tool(t, "midenc"),
		"SYSROOT": oracletest.Sysroot(t),
		"VM":      oracletest.VM35.Executable(t),
	})
}

func TestTheRealClientTakesAPulledComponent(t *testing.T) {
	runWith(t, "oracle/client.txtar", map[string]string{"CLIENT": oracletest.Tool(t, "miden-client")})
}

func TestTheBattleshipPackagesAreReleasedInThreeCommands(t *testing.T) {
	dir := oracletest.RealFile(t, "battleship")
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("the six packages of miden-battleship are not at hand: %v", err)
	}
	runWith(t, "oracle/battleship.txtar", map[string]string{"GAME": dir})
}
