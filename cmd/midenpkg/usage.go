package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// checkValues refuses empty values. An unset variable in a pipeline must not
// turn a check off, or stand for the default key, registry or folder.
func checkValues(cmd *cobra.Command, args []string) (err error) {
	if i := slices.Index(args, ""); i >= 0 {
		return usageErrorf("argument %d is empty", i+1)
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		switch {
		case slices.Contains(values, ""):
			err = usageErrorf("--%s is empty", flag.Name)
		case flag.Name == "output" && slices.Contains(values, "-"):
			err = usageErrorf("--output cannot be standard output; name a file")
		}
	})
	return err
}

// explainArgumentCount shows how cmd is called, where cobra would only count.
func explainArgumentCount(cmd *cobra.Command) {
	check := cmd.Args
	if check == nil {
		return
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		err := check(cmd, args)
		if err == nil || !strings.Contains(err.Error(), "arg(s)") {
			return err
		}
		given := "none was given"
		if len(args) > 0 {
			given = fmt.Sprintf("it was given %q", args)
		}
		return diag.WithHint(fmt.Errorf("wrong number of arguments: %s", given), "write %s", cmd.UseLine())
	}
}

// suggestFlag adds the likely spelling to an unknown flag.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	// A long flag with one dash is read as a run of short ones.
	word := unknown.GetSpecifiedName()
	if run := unknown.GetSpecifiedShortnames(); run != "" {
		word = run
	}
	if (word == "o" || word == "output") && (cmd.Name() == "unpack" || cmd.Name() == "extract") {
		word = "directory"
	}
	if near := complete(word, names); near != "" && len(word) > 1 {
		return fmt.Errorf("%w; did you mean --%s?", err, near)
	}
	return err
}

// otherNames lists what other package managers call our commands.
var otherNames = map[string][]string{
	"add":     {"install", "require"},
	"build":   {"pack", "package"},
	"extract": {"unpack"},
	"init":    {"new", "create"},
	"inspect": {"show", "describe"},
	"install": {"add"},
	"list":    {"ls"},
	"publish": {"push", "upload"},
	"pull":    {"get", "download"},
	"remove":  {"rm", "uninstall"},
	"search":  {"list", "ls", "find"},
	"unpack":  {"extract"},
	"update":  {"upgrade"},
	"verify":  {"check", "validate"},
	"yank":    {"unpublish"},
}

// suggestCommand returns the subcommand of parent that word most likely means, or "".
func suggestCommand(parent *cobra.Command, word string) string {
	word = strings.ToLower(word)
	var names []string
	for _, cmd := range parent.Commands() {
		if cmd.Hidden {
			continue
		}
		if slices.Contains(otherNames[cmd.Name()], word) {
			return cmd.Name()
		}
		names = append(names, cmd.Name())
	}
	return complete(word, names)
}

// complete returns the first name that starts with word, or else the one that word misspells, or "".
func complete(word string, names []string) string {
	if i := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, word) }); i >= 0 && word != "" {
		return names[i]
	}
	return diag.Suggest(word, names)
}

// checkHelpTopic refuses "help NAME" where there is no such command. Cobra would show the help of the command above it.
func checkHelpTopic(helpCmd *cobra.Command, args []string) error {
	topic, rest, err := helpCmd.Root().Find(args)
	if err != nil || len(rest) == 0 || !topic.HasSubCommands() {
		return err
	}
	return runGroup(topic, rest)
}

// runGroup answers for a command that only holds others.
func runGroup(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	if args[0] == "version" && !cmd.HasParent() {
		return usageErrorf("unknown command %q; did you mean --version?", args[0])
	}
	if slices.Contains([]string{"compile", "run", "test"}, args[0]) && !cmd.HasParent() {
		return diag.WithHint(usageErrorf("unknown command %q", args[0]),
			"Miden's own tools compile and run code; `midenpkg build` packs what they have compiled")
	}
	if near := suggestCommand(cmd, args[0]); near != "" {
		return usageErrorf("unknown command %q; did you mean %q?", args[0], near)
	}
	return usageErrorf("unknown command %q", args[0])
}
