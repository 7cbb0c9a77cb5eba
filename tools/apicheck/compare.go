package main

import (
	"archive/zip"
	"bytes"
	"go/token"
	"go/types"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
)

// incompatibleChanges lists what apidiff finds broken between a record and the current packages.
func incompatibleChanges(record []byte, current []*types.Package) ([]string, error) {
	released, err := zip.NewReader(bytes.NewReader(record), int64(len(record)))
	if err != nil {
		return nil, err
	}
	var broken []string
	for _, entry := range released.File {
		old, err := decode(released, entry.Name, current)
		if err != nil {
			return nil, err
		}
		now := find(current, old.Path())
		if now == nil {
			broken = append(broken, old.Path()+": removed")
			continue
		}
		broken = append(broken, breaks(old, now)...)
		broken = append(broken, breaksBehindAliases(old, current)...)
	}
	slices.Sort(broken)
	return slices.Compact(broken), nil
}

func breaks(old, now *types.Package) []string {
	var messages []string
	for _, change := range apidiff.Changes(old, now).Changes {
		if !change.Compatible {
			messages = append(messages, old.Path()+": "+change.Message)
		}
	}
	return messages
}

// breaksBehindAliases checks the internal types that pkg exports through an
// alias. apidiff compares a type of another package by its name alone.
func breaksBehindAliases(pkg *types.Package, current []*types.Package) []string {
	var messages []string
	for _, name := range pkg.Scope().Names() {
		alias, isType := pkg.Scope().Lookup(name).(*types.TypeName)
		if !isType || !alias.Exported() {
			continue
		}
		named, isNamed := types.Unalias(alias.Type()).(*types.Named)
		if !isNamed || named.Obj().Pkg() == nil || !isInternal(named.Obj().Pkg()) {
			continue
		}
		home := named.Obj().Pkg()
		now := find(current, home.Path())
		if now == nil {
			continue // reported as a change of the alias
		}
		concernsType := regexp.MustCompile(`^\S+ (\(\*)?` + named.Obj().Name() + `\b`)
		for _, message := range breaks(home, now) {
			if concernsType.MatchString(message) {
				messages = append(messages, message)
			}
		}
	}
	return messages
}

// decode reads one package of a record. An internal package may move without breaking
// anyone, so one that is gone takes the path of the current one of its name.
func decode(record fs.FS, name string, current []*types.Package) (*types.Package, error) {
	data, err := fs.ReadFile(record, name)
	if err != nil {
		return nil, err
	}
	mentioned := map[string]*types.Package{}
	pkg, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), mentioned, strings.TrimSuffix(name, recordSuffix))
	if err != nil {
		return nil, err
	}
	for path, old := range mentioned {
		if !isInternal(old) || find(current, path) != nil {
			continue
		}
		for _, now := range current {
			if isInternal(now) && now.Name() == old.Name() {
				setPath(old, now.Path())
			}
		}
	}
	return pkg, nil
}

// setPath changes pkg in place, since its types point to it.
func setPath(pkg *types.Package, path string) {
	scope := pkg.Scope()
	*pkg = *types.NewPackage(path, pkg.Name())
	for _, name := range scope.Names() {
		pkg.Scope().Insert(scope.Lookup(name))
	}
}

func find(all []*types.Package, path string) *types.Package {
	for _, pkg := range all {
		if pkg.Path() == path {
			return pkg
		}
	}
	return nil
}
