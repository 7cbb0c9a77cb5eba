package tar_test

import (
	"context"
	"fmt"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

// streamed is a tar in no compression at all.
type streamed struct{ tar.Format }

func (streamed) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	decompressed := archive // as it might be bzip2.NewReader(archive)
	return tar.ReadStream(decompressed, archive, out)
}

func ExampleReadStream() {
	emptyTar := make([]byte, 10240)
	reader, err := host.InProcess(streamed{}).Open(context.Background(), host.Source{Data: emptyTar}, host.Options{})
	if err != nil {
		panic(err)
	}
	defer reader.Close()
	_, err = reader.Next()
	fmt.Println(err, reader.Inflated())
	// Output: EOF 10240
}
