package registry

import "errors"

func newOCI(string, Options) (store, error) {
	return nil, errors.New("OCI registries are not supported yet")
}
