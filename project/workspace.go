package project

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project/internal/projectfile"
)

// A workspace is the packages that share a lock. A project on its own is a workspace of one.
type workspace struct {
	root    *projectfile.File // in the folder that has the lock and .midenpkg
	members []*member
	current *member // the one in the folder that was named; nil at the top of a workspace
	dir     string  // the folder that was named
	vm      release.VM
}

func openWorkspace(dir string) (*workspace, error) {
	named, err := projectfile.Load(dir)
	if err != nil {
		return nil, err
	}
	w := &workspace{root: named, dir: dir}
	if named.Workspace != nil {
		w.root = named.Workspace
	}
	if _, err := w.root.Requirements(); err != nil {
		return nil, err
	}
	files, err := w.root.Packages()
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if err := checkNoOwnConfig(file.Dir, w.root.Dir); err != nil {
			return nil, err
		}
		m, err := newMember(file, w.root.Dir)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(w.members, func(other *member) bool { return isSameFolder(other.Dir, file.Dir) }) {
			continue
		}
		w.members = append(w.members, m)
		if isSameFolder(file.Dir, dir) {
			w.current = m
		}
	}
	return w, nil
}

// checkNoOwnConfig refuses a config file that only some members see. The lock is shared, so a
// command in one member would write it without the keys that another's file requires.
func checkNoOwnConfig(memberDir, rootDir string) error {
	below, err := filepath.Rel(rootDir, memberDir)
	if err != nil {
		return err
	}
	for ; below != "." && filepath.IsLocal(below); below = filepath.Dir(below) {
		path := filepath.Join(rootDir, below, registry.ProjectConfigName)
		if _, err := os.Lstat(path); err == nil {
			return diag.WithHint(fmt.Errorf("%s would count for only a part of the workspace, whose members share one lock", path),
				"move its settings to %s", filepath.Join(rootDir, registry.ProjectConfigName))
		}
	}
	return nil
}

func isSameFolder(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// openForEdit makes the commands that write take turns, in whichever member they run.
func openForEdit(ctx context.Context, dir string) (w *workspace, release func(), err error) {
	named, err := projectfile.Load(dir)
	if err != nil {
		return nil, nil, err
	}
	if named.Workspace != nil {
		named = named.Workspace
	}
	release = textedit.LockFolder(ctx, named.Dir)
	if w, err = openWorkspace(dir); err != nil {
		release()
		return nil, nil, err
	}
	for _, m := range w.members {
		atomicfs.Sweep(m.Dir)
	}
	return w, release, nil
}

func (w *workspace) checkInMember(command string) error {
	if w.current != nil {
		return nil
	}
	return diag.WithHint(fmt.Errorf("%s is a workspace, and each of its members has its own requirements", w.root.Path),
		"run `midenpkg %s` in a member's folder, or name that with -C", command)
}

// plan resolves the requirements of all the members together, since the compiler takes one version of each name.
func (w *workspace) plan(ctx context.Context, request deps.Request, opts deps.Options) (*deps.Graph, *deps.Edit, error) {
	vm, err := chooseVM(w.dir, opts.VM)
	if err != nil {
		return nil, nil, err
	}
	w.vm, opts.VM, opts.Strict = vm.VM, vm.VM.String(), true
	g, edit, err := deps.Plan(ctx, w.complete(request), opts)
	if errors.Is(err, deps.ErrOtherVM) {
		err = vm.explain(err)
	}
	return g, edit, err
}

func (w *workspace) complete(request deps.Request) deps.Request {
	request.Dir, request.LockName, request.OneVersion = w.root.Dir, LockName, true
	request.Manifest = &manifest.Manifest{Name: "workspace", Version: w.version()}
	for _, m := range w.members {
		if m != w.current {
			request.Also = append(request.Also, m.requirements...)
			continue
		}
		request.Manifest.Dependencies = m.requirements
		if name := maspconv.ManifestName(m.Name); manifest.CheckName(name) == nil {
			request.Manifest.Name = name
		}
	}
	return request
}

// version is only for messages, so any fault in it is left to the compiler.
func (w *workspace) version() string {
	nodes := []*tomltree.Node{w.root.Root.Get("workspace", "package", "version")}
	if w.current != nil {
		nodes = slices.Insert(nodes, 0, w.current.Root.Get("package", "version"))
	}
	for _, n := range nodes {
		if n != nil && manifest.CheckVersion(n.Text) == nil {
			return n.Text
		}
	}
	return "0.0.0"
}
