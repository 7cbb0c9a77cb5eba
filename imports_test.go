package midenpkg_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// docs/architecture.md promises that these bring in no init function that can take over the process.
func TestOnlyReadersOfArchivesImportThePluginHost(t *testing.T) {
	imports := testenv.Must(exec.Command("go", "list", "-deps", ".", "./codec", "./masp", "./mast", "./signing", "./deps/...").Output())
	if strings.Contains(string(imports), "midenpkg/plugins/host") {
		t.Error("one of the packages imports plugins/host, perhaps by way of builder or ingest")
	}
}
