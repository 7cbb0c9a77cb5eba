package main

import (
	"context"
	"io"
	"io/fs"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/help"
)

// version is set by the release build.
var version string

func init() { cobra.EnableCommandSorting = false } // help keeps the order of addCommands

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "midenpkg",
		Short: "Build, check, publish and unpack packages of Miden VM code",
		Example: `  midenpkg build -o dist/ --sign release.key    # in a compiled Miden project
  midenpkg publish dist/*.mpkg
  midenpkg add wallet --key release.pub         # in a project that uses it`,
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
	root.InitDefaultHelpCmd()
	if helpCmd, _, err := root.Find([]string{"help"}); err == nil {
		helpCmd.Args = checkHelpTopic
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		err = helpErr
	} else if cmd.Name() == "help" {
		cmd = root // whose help lists the commands that exist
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
