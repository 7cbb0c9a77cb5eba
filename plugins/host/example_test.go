package host_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"testing/fstest"

	"github.com/midenpkg/midenpkg/plugins/host"
)

func Example() {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_ = w.AddFS(fstest.MapFS{"hello.txt": {Data: []byte("hello")}})
	w.Close()

	source := host.Source{Data: archive.Bytes()}
	plugin, err := host.Detect(source)
	if err != nil {
		panic(err)
	}
	reader, err := plugin.Open(context.Background(), source, host.Options{})
	if err != nil {
		panic(err)
	}
	defer reader.Close()
	for {
		entry, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break // only now is the archive known to be sound
		} else if err != nil {
			panic(err)
		}
		content, _ := io.ReadAll(reader) // an error here comes again from Next
		fmt.Println(plugin.Name, entry.Name, string(content))
	}
	// Output: zip hello.txt hello
}
