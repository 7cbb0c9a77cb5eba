package builder_test

import (
	"log"
	"os"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/home"
)

// TestMain keeps the tests away from the user's own cache and registry.
func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "home")
	if err == nil {
		err = os.Setenv(home.Variable, dir)
	}
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	m.Run()
}
