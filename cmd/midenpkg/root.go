package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/help"
)

// version is set by the release build.
var version string

func init() { cobra.EnableCommandSorting = false } // help keeps the order of addCommands

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "midenpkg",
		Short: "Build, check, publish and unpack packages of Miden VM code",
		Example: `  midenpkg init my-library && midenpkg build my-library
  midenpkg inspect my-library@0.1.0.mpkg`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("midenpkg {{.Version}}\n")
	addColourFlag(root)
	addCommands(root)
	root.InitDefaultCompletionCmd()
	root.SetFlagErrorFunc(suggestFlag)
	classifyErrors(root)
	return root
}

// execute runs root. Help or a version that cannot be printed is a failure,
// though cobra would ignore the one and call the other wrong usage.
func execute(ctx context.Context, root *cobra.Command) (*cobra.Command, error) {
	var helpErr error
	root.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		out := cmd.OutOrStdout()
		_, helpErr = io.WriteString(out, paint(cmd, out, help.Text(cmd, helpWidth(out)), helpHighlights))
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

// The width of help. Longer lines are hard to read, however wide the terminal.
const (
	narrowestHelp = 40
	defaultHelp   = 80
	widestHelp    = 100
)

func helpWidth(out io.Writer) int {
	width, _ := strconv.Atoi(os.Getenv("COLUMNS"))
	if file, ok := out.(*os.File); ok && width <= 0 {
		width, _, _ = term.GetSize(int(file.Fd()))
	}
	if width <= 0 {
		return defaultHelp
	}
	return min(max(width, narrowestHelp), widestHelp)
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
	if near := suggestCommand(cmd, args[0]); near != "" {
		return usageErrorf("unknown command %q; did you mean %q?", args[0], near)
	}
	return usageErrorf("unknown command %q", args[0])
}
