package registry

import (
	"context"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// Login tries a user name and password on an OCI registry, and keeps them in
// Docker's credential store. If that is a file, which does not encrypt them, it
// returns the file's path.
func (r *Registry) Login(ctx context.Context, user, password string) (plainFile string, err error) {
	o, err := r.server()
	if err != nil {
		return "", err
	}
	return o.client.Login(ctx, user, password)
}

// Logout removes an OCI registry's host from Docker's credential store, and reports whether it was there.
func (r *Registry) Logout(ctx context.Context) (removed bool, err error) {
	o, err := r.server()
	if err != nil {
		return false, err
	}
	return o.client.Logout(ctx)
}

func (r *Registry) server() (*oci, error) {
	if o, ok := r.store.(*oci); ok {
		return o, nil
	}
	return nil, diag.WithHint(fmt.Errorf("registry %s takes no login", r), "only an OCI registry does; write oci://HOST")
}
