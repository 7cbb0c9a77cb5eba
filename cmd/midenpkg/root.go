package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// version is set by the release build.
var version string

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "midenpkg",
		Short:         "Build, check, publish and unpack packages of Miden VM code",
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("midenpkg {{.Version}}\n")
	root.AddCommand(commands()...)
	root.InitDefaultCompletionCmd()
	root.SetFlagErrorFunc(suggestFlag)
	classifyErrors(root)
	return root
}

// execute runs root. Help or a version that cannot be printed is a failure,
// though cobra would ignore the one and call the other wrong usage.
func execute(ctx context.Context, root *cobra.Command) (*cobra.Command, error) {
	var helpErr error
	printHelp := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		var text bytes.Buffer
		out := cmd.OutOrStdout()
		cmd.SetOut(&text)
		printHelp(cmd, args)
		cmd.SetOut(out)
		_, helpErr = text.WriteTo(out)
	})
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		err = helpErr
	}
	if unprinted, ok := err.(*fs.PathError); ok { //nolint:errorlint // a command's own errors come wrapped
		return cmd, failure{unprinted}
	}
	return cmd, err
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "devel"
}

// errReported ends a command with status 1 after it has printed the failure itself.
var errReported = errors.New("failure already reported")

// A failure is an error from a command's work, as against its usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

type usageError struct{ error }

func (u usageError) Unwrap() error { return u.error }

// usageErrorf lets a command's RunE end with the status for wrong usage.
func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// classifyErrors marks what a RunE returns as a failure, which leaves
// everything that cobra itself rejects as wrong usage.
func classifyErrors(cmd *cobra.Command) {
	for _, sub := range cmd.Commands() {
		classifyErrors(sub)
	}
	work := cmd.RunE
	if work == nil {
		cmd.Args, cmd.RunE = cobra.ArbitraryArgs, runGroup
		return
	}
	explainArgumentCount(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkValues(cmd, args); err != nil {
			return err
		}
		err := work(cmd, args)
		if _, usage := errors.AsType[usageError](err); err == nil || usage {
			return err
		}
		reportFailure(cmd, err)
		return failure{err}
	}
}

// runGroup answers for a command that only holds others.
func runGroup(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	if args[0] == "version" && !cmd.HasParent() {
		return usageErrorf("unknown command %q; did you mean --version?", args[0])
	}
	cmd.SuggestionsMinimumDistance = 2
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return usageErrorf("unknown command %q; did you mean %q?", args[0], near[0])
	}
	return usageErrorf("unknown command %q", args[0])
}
