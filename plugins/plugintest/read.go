package plugintest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// maxContentBytes ends a reading that damage has turned into a bomb. It is the profiles' total cap.
const maxContentBytes = 1 << 30

// An item is an entry and the digest of its content.
type item struct {
	plugins.Entry
	digest [sha256.Size]byte
}

func (r *run) read(data []byte, listing bool) ([]item, error) {
	reader, err := r.plugin.Open(r.ctx, host.Source{Data: data}, host.Options{SkipContent: listing, MaxInflated: 2 * maxContentBytes})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var items []item
	buffer := make([]byte, 64<<10)
	for room := int64(maxContentBytes); ; {
		entry, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return items, nil
		} else if err != nil {
			return nil, err
		}
		if room -= entry.Size; room < 0 {
			return nil, fmt.Errorf("the content is larger than %d MiB; use a smaller sample", maxContentBytes>>20)
		}
		sum := sha256.New()
		if _, err := io.CopyBuffer(sum, reader, buffer); err != nil {
			return nil, err
		}
		items = append(items, item{*entry, [sha256.Size]byte(sum.Sum(nil))})
	}
}
