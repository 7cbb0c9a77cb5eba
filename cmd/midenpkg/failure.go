package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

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
