// Package home says where midenpkg keeps its state.
package home

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// Variable names the environment variable that moves all state under one folder.
const Variable = "MIDENPKG_HOME"

// Cache returns the folder called name for state that can be fetched again. It may not exist yet.
func Cache(name string) (string, error) { return locate(os.UserCacheDir, name) }

// Config returns the folder called name for state that must be kept. It may not exist yet.
func Config(name string) (string, error) { return locate(os.UserConfigDir, name) }

func locate(userDir func() (string, error), name string) (string, error) {
	if dir := os.Getenv(Variable); dir != "" {
		return filepath.Abs(filepath.Join(dir, name))
	}
	dir, err := userDir()
	if err != nil {
		return "", diag.WithHint(fmt.Errorf("no folder for %s: %w", name, err), "set %s", Variable)
	}
	return filepath.Join(dir, "midenpkg", name), nil
}
