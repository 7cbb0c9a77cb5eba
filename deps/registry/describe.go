package registry

import (
	"errors"

	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func describeEntry(*vendorcache.Entry) (*Metadata, error) {
	return nil, errors.New("packages cannot be read until the codec package exists")
}
