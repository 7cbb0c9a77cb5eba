package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// addJSONFlag gives a reporting command its --json flag, which report obeys.
func addJSONFlag(cmd *cobra.Command) { cmd.Flags().Bool("json", false, "print the result as JSON") }

func wantsJSON(cmd *cobra.Command) bool {
	asJSON, _ := cmd.Flags().GetBool("json")
	return asJSON
}

// report prints a command's result: value under --json, else what describe
// writes. Control characters are escaped either way; a name that could hold a
// newline still needs safetext.Line.
func report(cmd *cobra.Command, value any, describe func(w *bytes.Buffer), highlights ...highlight) error {
	var text bytes.Buffer
	if !wantsJSON(cmd) {
		describe(&text)
		_, err := io.WriteString(cmd.OutOrStdout(), paint(cmd, cmd.OutOrStdout(), safetext.Block(text.String()), highlights))
		return err
	}
	markReported(cmd)
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := cmd.OutOrStdout().Write(safetext.JSON(text.Bytes()))
	return err
}

// reportedKey is the annotation of a command that has printed its JSON.
const reportedKey = "reported"

func markReported(cmd *cobra.Command) { cmd.Annotations = map[string]string{reportedKey: ""} }

// reportFailure gives a script that asked for JSON one value even when the work failed.
func reportFailure(cmd *cobra.Command, err error) {
	if _, reported := cmd.Annotations[reportedKey]; reported || !wantsJSON(cmd) || cmd.Context().Err() != nil {
		return
	}
	_ = report(cmd, struct { // the error itself follows on standard error
		OK    bool   `json:"ok"`
		Error string `json:"error"`
	}{Error: diag.Text(err)}, nil)
}

// warn prints warnings on standard error.
func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		printMessage(cmd, "warning", warning)
	}
}

// printMessage prints an "error", a "warning" or a "note" on standard error.
func printMessage(cmd *cobra.Command, label, text string) {
	cmd.PrintErrln(paint(cmd, cmd.ErrOrStderr(), label+": "+safetext.Block(text), messageHighlights))
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// count writes "1 root" or "2 roots".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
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
