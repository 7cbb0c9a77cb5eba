package main

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/help"
)

// ownCommands leaves out cobra's commands, and the hidden ones.
func ownCommands(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() && sub.Name() != "completion" {
			all = append(all, ownCommands(sub)...)
		}
	}
	return all
}

func TestHelpFitsItsWidthAndKeepsWordsWhole(t *testing.T) {
	for _, cmd := range ownCommands(newRootCommand()) {
		unwrapped := strings.Fields(help.Text(cmd, 10_000))
		for _, width := range []int{60, 80} {
			text := help.Text(cmd, width)
			if strings.Join(strings.Fields(text), " ") != strings.Join(unwrapped, " ") {
				t.Errorf("%s has other words at width %d", cmd.CommandPath(), width)
			}
			for line := range strings.SplitSeq(text, "\n") {
				isCommand := strings.Contains(cmd.Example+"\n  "+cmd.UseLine(), line)
				isTable := strings.Contains(cmd.Long, line) && strings.HasPrefix(line, " ") && width < defaultHelp
				if utf8.RuneCountInString(line) > width && !isCommand && !isTable {
					t.Errorf("%s at width %d: %q", cmd.CommandPath(), width, line)
				}
			}
		}
	}
}

func TestEachCommandHasAnExampleThatItAccepts(t *testing.T) {
	invocation, word := regexp.MustCompile(`midenpkg ((?:'[^']*'|"[^"]*"|[^|&>#\n])+)`), regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
	for _, cmd := range ownCommands(newRootCommand()) {
		shown := cmd.HasSubCommands()
		for _, match := range invocation.FindAllStringSubmatch(cmd.Example, -1) {
			found, args, err := newRootCommand().Find(word.FindAllString(match[1], -1))
			if err == nil {
				err = found.ParseFlags(args)
			}
			if err == nil {
				err = found.ValidateArgs(found.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %v", match[0], err)
			}
			shown = shown || found.CommandPath() == cmd.CommandPath()
		}
		if !shown {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
	}
}
