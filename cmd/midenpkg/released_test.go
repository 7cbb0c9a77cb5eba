package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var recordRelease = flag.Bool("record-release", false, "make today's commands, flags and JSON keys the ones to keep")

// A surface is a set of lines, each of which names something that a script can rely on.
type surface map[string]bool

func (s surface) add(format string, args ...any) { s[fmt.Sprintf(format, args...)] = true }

func TestTheReleasedCommandsAndFlagsRemain(t *testing.T) {
	found := surface{}
	found.addCommand("midenpkg", newRootCommand())
	found.compareWith(t, "commands.txt")
}

// addCommand adds cmd under one of its names, so that a renamed command may keep the old one as an alias.
func (s surface) addCommand(path string, cmd *cobra.Command) {
	s.add("%s", path)
	cmd.InitDefaultVersionFlag()
	addFlag := func(f *pflag.Flag) {
		value := ""
		if f.NoOptDefVal == "" {
			value = " VALUE"
		}
		s.add("%s --%s%s", path, f.Name, value)
		if f.Shorthand != "" {
			s.add("%s -%s is --%s", path, f.Shorthand, f.Name)
		}
	}
	cmd.LocalFlags().VisitAll(addFlag)
	cmd.InheritedFlags().VisitAll(addFlag)
	for _, sub := range cmd.Commands() {
		for _, name := range append([]string{sub.Name()}, sub.Aliases...) {
			s.addCommand(path+" "+name, sub)
		}
	}
}

// TestTheReleasedJSONKeysRemain runs a script whose "keys ARGS..." lines each run a command with --json.
func TestTheReleasedJSONKeysRemain(t *testing.T) {
	found := surface{}
	params := scriptParams(t)
	params.Files = []string{filepath.Join("testdata", "json_keys.txtar")}
	params.Cmds = maps.Clone(params.Cmds)
	params.Cmds["keys"] = found.addKeysOfRun
	if !t.Run("script", func(t *testing.T) { testscript.Run(t, params) }) {
		return
	}
	found.compareWith(t, "json-keys.txt")
	if *recordRelease {
		found.demandEveryReport(t, newRootCommand())
	}
}

func (s surface) addKeysOfRun(ts *testscript.TestScript, fails bool, args []string) {
	cmd, _, err := newRootCommand().Find(args)
	ts.Check(err)
	if err := ts.Exec("midenpkg", append(args, "--json")...); (err != nil) != fails {
		ts.Fatalf("the command ended with %v", err)
	}
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &value))
	label := cmd.CommandPath() + ": "
	if fails {
		label = cmd.CommandPath() + ", failing: "
	}
	s.addKeys(label, value)
}

// addKeys adds the path of each value inside value, with the type of those that are not null.
func (s surface) addKeys(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, inner := range value {
			s.add("%s.%s", path, key)
			if key != "mechanisms" && key != "gap" { // what confines a plugin depends on the system
				s.addKeys(path+"."+key, inner)
			}
		}
		delete(s, path+".gap")
	case []any:
		s.add("%s[]", path)
		for _, inner := range value {
			s.addKeys(path+"[]", inner)
		}
	case string:
		s.add("%s is a string", path)
	case float64:
		s.add("%s is a number", path)
	case bool:
		s.add("%s is a boolean", path)
	}
}

// demandEveryReport keeps a command from being released with no record of its keys.
func (s surface) demandEveryReport(t *testing.T, cmd *cobra.Command) {
	ofCommand := func(line string) bool { return strings.HasPrefix(line, cmd.CommandPath()+": ") }
	if cmd.Flags().Lookup("json") != nil && !slices.ContainsFunc(slices.Collect(maps.Keys(s)), ofCommand) {
		t.Errorf("testdata/json_keys.txtar has no line for %s", cmd.CommandPath())
	}
	for _, sub := range cmd.Commands() {
		s.demandEveryReport(t, sub)
	}
}

// compareWith demands every line of a record. With -record-release it then renews the record.
func (s surface) compareWith(t *testing.T, name string) {
	path := testenv.Root(t, "testdata", "released", name)
	for line := range strings.Lines(readDoc(t, path)) {
		if line = strings.TrimSpace(line); !s[line] {
			t.Errorf("the last release had this, and it is gone: %s", line)
		}
	}
	if *recordRelease && !t.Failed() {
		text := strings.Join(slices.Sorted(maps.Keys(s)), "\n") + "\n"
		testenv.Check(t, os.WriteFile(path, []byte(text), 0o666))
	}
}
