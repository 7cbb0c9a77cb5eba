package plugins_test

import (
	"context"
	"fmt"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// single treats any file as an archive that holds only itself.
type single struct{}

func (single) Info() plugins.Info { return plugins.Info{Name: "single"} }

func (single) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	return out.Add(plugins.Entry{Name: "content", Mode: 0o644, Size: archive.Size()}, archive)
}

// A plugin's main is plugins.Serve(single{}). Its tests can do without a process.
func Example() {
	reader, err := host.InProcess(single{}).Open(context.Background(), host.Source{Data: []byte("hello")}, host.Options{})
	if err != nil {
		panic(err)
	}
	defer reader.Close()
	entry, _ := reader.Next()
	content, _ := io.ReadAll(reader)
	fmt.Println(entry.Type, entry.Name, string(content))
	// Output: file content hello
}
