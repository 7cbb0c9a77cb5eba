package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
)

// maxPasswordBytes holds the longest tokens that registries hand out.
const maxPasswordBytes = 64 << 10

const loginTargetHelp = `REGISTRY is a host, oci://HOST/PREFIX, or a name from your own config file. The default is your own default
registry. A project's config file never chooses where a password goes.`

type loginResult struct {
	Registry string `json:"registry"`
	Changed  bool   `json:"changed"`
}

func newLoginCommand() *cobra.Command {
	var user string
	var fromStdin bool
	cmd := &cobra.Command{
		Use:   "login [REGISTRY]",
		Short: "Store a user name and password for an OCI registry",
		Long: `Try a user name and password on an OCI registry, and keep them in Docker's credential store, as docker login does.
Docker need not be installed.

` + loginTargetHelp,
		Example: `  midenpkg login registry.example.com
  echo "$TOKEN" | midenpkg login registry.example.com --username ci --password-stdin`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runLogin(cmd, append(args, "")[0], user, fromStdin)
		},
	}
	cmd.Flags().StringVarP(&user, "username", "u", "", "the user's `NAME` (default: ask)")
	cmd.Flags().BoolVar(&fromStdin, "password-stdin", false, "read the password or token from standard input")
	addPlainHTTPFlag(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runLogin(cmd *cobra.Command, target, user string, fromStdin bool) error {
	if fromStdin && user == "" || !fromStdin && !isTerminal(os.Stdin) {
		return usageErrorf("without a terminal to ask on, give both --username and --password-stdin")
	}
	r, err := openLoginTarget(cmd, target)
	if err != nil {
		return err
	}
	if user == "" {
		cmd.PrintErrf("User name for %s: ", r)
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		user = strings.TrimSpace(line)
	}
	var password string
	if fromStdin {
		password, err = readPassword(cmd.InOrStdin())
	} else {
		password, err = askHidden(cmd, fmt.Sprintf("Password for %s: ", r))
	}
	if err != nil {
		return err
	}
	if user == "" || password == "" {
		return errors.New("the user name or the password is empty")
	}
	plainFile, err := r.Login(cmd.Context(), user, password)
	if err != nil {
		return err
	}
	if plainFile != "" {
		warn(cmd, "the password lies unencrypted in "+safetext.Line(plainFile)+"; a Docker credential helper would protect it")
	}
	return report(cmd, loginResult{r.String(), true}, func(w *bytes.Buffer) { fmt.Fprintf(w, "logged in to %s\n", r) })
}

func readPassword(in io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(in, maxPasswordBytes+1))
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode("", data)
	if err != nil || len(data) > maxPasswordBytes { // the decoder's error would quote the password
		return "", fmt.Errorf("the password is not text of at most %d bytes", maxPasswordBytes)
	}
	return strings.TrimSuffix(text, "\n"), nil
}

func newLogoutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "logout [REGISTRY]",
		Short:   "Remove the stored password of an OCI registry",
		Long:    "Remove a host's credentials from Docker's credential store.\n\n" + loginTargetHelp,
		Example: "  midenpkg logout registry.example.com",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := openLoginTarget(cmd, append(args, "")[0])
			if err != nil {
				return err
			}
			removed, err := r.Logout(cmd.Context())
			if err != nil {
				return err
			}
			return report(cmd, loginResult{r.String(), removed}, func(w *bytes.Buffer) {
				if removed {
					fmt.Fprintf(w, "logged out of %s\n", r)
				} else {
					fmt.Fprintf(w, "no credentials are stored for %s\n", r)
				}
			})
		},
	}
	addJSONFlag(cmd)
	return cmd
}

// openLoginTarget reads only the user's own config file.
func openLoginTarget(cmd *cobra.Command, target string) (*registry.Registry, error) {
	config, err := registry.LoadConfig("")
	if err != nil {
		return nil, err
	}
	var options registry.Options
	if err := readConnectionOptions(cmd, &options); err != nil {
		return nil, err
	}
	isName := slices.ContainsFunc(config.Settings(), func(s registry.Setting) bool { return s.Key == "registries."+target+".location" })
	switch {
	case target == "":
		target = os.Getenv(registryVariable)
	case isName || strings.Contains(target, "://"):
	case target == "localhost" || strings.ContainsAny(target, ".:"):
		target = "oci://" + target
	default:
		return nil, usageErrorf("%.80q is neither a host nor a registry in your own config file; for a host of that name, write oci://HOST", target)
	}
	r, err := config.Open(target, options)
	if err == nil && !strings.HasPrefix(r.String(), "oci://") {
		return nil, usageErrorf("registry %s takes no login; name an OCI registry", safetext.Line(r.String()))
	}
	return r, err
}
