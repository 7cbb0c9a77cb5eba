package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

const publishedHelp = "Where no such file exists, NAME@VERSION stands for that package in the registry."

// splitRequest reads NAME or NAME@REQUIREMENT.
func splitRequest(arg string) (name, requirement string, err error) {
	name, requirement, hasRequirement := strings.Cut(arg, "@")
	if err = manifest.CheckName(name); err == nil && hasRequirement {
		_, err = semreq.Parse(requirement)
	}
	if err != nil {
		return "", "", usageErrorf("%v", err)
	}
	return name, requirement, nil
}

// A packageRef is a file to read, and what the user called it.
type packageRef struct {
	path, label string
	signature   *signing.Signature // of a published package, by the key that was demanded
}

// takesPublished lets each of the first n arguments of cmd be NAME@VERSION.
func takesPublished(cmd *cobra.Command, n int) *cobra.Command {
	cmd.Long += "\n\n" + publishedHelp
	addRegistryFlags(cmd)
	work := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		refs, paths := make([]packageRef, n), slices.Clone(args)
		for i := range refs {
			if refs[i], err = findPackage(cmd, args[i], nil); err != nil {
				return err
			}
			paths[i] = refs[i].path
		}
		err = work(cmd, paths)
		for _, ref := range refs {
			err = ref.reword(err)
		}
		return err
	}
	return cmd
}

// findPackage takes arg for a file, or else fetches NAME@VERSION into the cache, demanding key unless that is nil.
func findPackage(cmd *cobra.Command, arg string, key *signing.PublicKey) (packageRef, error) {
	asPath := packageRef{path: arg, label: arg}
	name, requirement, _ := splitRequest(arg)
	if requirement == "" || slices.Contains([]string{".mpkg", ".masp", ".mast"}, filepath.Ext(arg)) {
		return asPath, nil
	}
	info, _ := os.Stat(arg)
	if info != nil && !info.IsDir() {
		return asPath, nil
	}
	ref, err := fetchPackage(cmd, name, requirement, key)
	switch {
	case info != nil && errors.Is(err, registry.ErrNotFound):
		return asPath, nil // opening it says that it is a folder
	case info != nil && err == nil && cmd.Name() != "unpack":
		warn(cmd, arg+" is also a folder; this is about the published package")
	}
	return ref, err
}

func fetchPackage(cmd *cobra.Command, name, requirement string, key *signing.PublicKey) (ref packageRef, err error) {
	offline, _ := cmd.Flags().GetBool("offline") // false for a command without the flag
	r, err := openRegistry(cmd, registry.Options{Offline: offline})
	if err != nil {
		return ref, err
	}
	cache, err := vendorcache.Default()
	if err != nil {
		return ref, err
	}
	m, err := r.Choose(cmd.Context(), name, requirement)
	if err != nil {
		return ref, err
	}
	entry, err := r.Fetch(cmd.Context(), cache, registry.Request{Name: name, Version: m.Version, Digest: m.Digest, Key: key})
	if err != nil {
		return ref, err
	}
	defer entry.Close()
	if yank, _ := r.Yanked(cmd.Context(), name, m.Version); yank != nil { // one who may not list tags can still read
		warn(cmd, safetext.Line(m.ID()+" is "+yankText(yank, "yanked")))
	}
	ref = packageRef{path: entry.Path(), label: m.ID()}
	if key == nil {
		return ref, nil
	}
	signatures, err := entry.Signatures()
	if err == nil {
		ref.signature, err = key.Verify(entry.Reader(), signatures...)
	}
	return ref, err
}

// reword has err speak of a published package by its name, and not by its file in the cache.
func (p packageRef) reword(err error) error {
	if err == nil || p.path == p.label {
		return err
	}
	return diag.Reword(err, strings.NewReplacer(p.path, p.label))
}
