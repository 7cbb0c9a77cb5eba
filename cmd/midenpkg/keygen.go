package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
)

func newKeygenCommand() *cobra.Command {
	var unencrypted bool
	cmd := &cobra.Command{
		Use:   "keygen [KEY]",
		Short: "Make a key pair for signing packages",
		Long: `Make a key pair in minisign's format. The secret key goes to the file KEY, and the public key beside it, ending in .pub.
Without KEY they become your default pair, which sign uses. No file is ever replaced.
The secret key is encrypted with a password from the terminal, or from $` + passwordVariable + `.`,
		Example: "  midenpkg keygen release.key    # also writes release.pub",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runKeygen(cmd, append(args, "")[0], unencrypted) },
	}
	cmd.Flags().BoolVar(&unencrypted, "no-password", false, "leave the secret key unencrypted")
	addJSONFlag(cmd)
	return cmd
}

func runKeygen(cmd *cobra.Command, path string, unencrypted bool) error {
	if path != "" && os.IsPathSeparator(path[len(path)-1]) || filepath.Ext(path) == ".pub" {
		return usageErrorf("KEY names the secret key's file, such as release.key; the public key goes beside it")
	}
	secretPath, publicPath, err := signing.KeyPaths(path)
	if err != nil {
		return err
	}
	key, err := signing.CreateKey(secretPath, publicPath, func() (string, error) {
		if unencrypted {
			return "", nil
		}
		return choosePassword(cmd)
	})
	if err != nil {
		return err
	}
	value := struct {
		SecretPath string `json:"secret_key_path"`
		PublicPath string `json:"public_key_path"`
		Key        string `json:"key"`
		KeyID      string `json:"key_id"`
	}{secretPath, publicPath, key.Public().String(), key.Public().ID()}
	return report(cmd, value, func(w *bytes.Buffer) {
		fmt.Fprintf(w, "secret key: %s\npublic key: %s\n\nOthers can require your signature on a dependency with:\n  key = %q\n", secretPath, publicPath, value.Key)
	})
}

func choosePassword(cmd *cobra.Command) (string, error) {
	password, err := askPassword(cmd, "New password: ")
	if err != nil {
		return "", err
	}
	if password == "" {
		return "", diag.WithHint(errors.New("the password is empty"), "--no-password leaves the key unencrypted")
	}
	again, err := askPassword(cmd, "The same again: ")
	if err == nil && again != password {
		err = errors.New("the two passwords differ")
	}
	return password, err
}
