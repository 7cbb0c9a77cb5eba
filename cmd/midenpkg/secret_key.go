package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
)

const passwordVariable = "MIDENPKG_KEY_PASSWORD"

// loadSecretKey reads the key at path, or the user's default key if that is "".
func loadSecretKey(cmd *cobra.Command, path string) (*signing.SecretKey, error) {
	path, _, err := signing.KeyPaths(path)
	if err != nil {
		return nil, err
	}
	key, err := signing.LoadSecretKey(path, func() (string, error) { return askPassword(cmd, "Password: ") })
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.WithHint(err, "`midenpkg keygen` makes a key")
	}
	return key, err
}

// askPassword takes the password from the environment, else from the terminal.
func askPassword(cmd *cobra.Command, prompt string) (string, error) {
	if password := os.Getenv(passwordVariable); password != "" {
		return password, nil
	}
	if !isTerminal(os.Stdin) {
		return "", diag.WithHint(errors.New("a password is needed, and there is no terminal to ask on"), "set %s", passwordVariable)
	}
	return askHidden(cmd, prompt)
}

// askHidden reads a line from the terminal without showing it.
func askHidden(cmd *cobra.Command, prompt string) (string, error) {
	input := int(os.Stdin.Fd())
	state, err := term.GetState(input)
	if err != nil {
		return "", err
	}
	cmd.PrintErr(prompt)
	defer cmd.PrintErrln()
	var password []byte
	done := make(chan error, 1)
	go func() {
		var err error
		password, err = term.ReadPassword(input)
		done <- err
	}()
	select {
	case err := <-done:
		return string(password), err
	case <-cmd.Context().Done(): // Ctrl-C must not leave the terminal without echo
		return "", errors.Join(cmd.Context().Err(), term.Restore(input, state))
	}
}
