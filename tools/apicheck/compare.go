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

// A difference is what has become of the API since a record was made.
type difference struct{ broken, added []string }

// compare sets the current packages against a record.
func compare(record []byte, current []*types.Package) (d difference, _ error) {
	released, err := zip.NewReader(bytes.NewReader(record), int64(len(record)))
	if err != nil {
		return d, err
	}
	known := map[string]bool{} // the packages of the record, and the internal types that they expose
	for _, entry := range released.File {
		old, err := decode(released, entry.Name, current)
		if err != nil {
			return d, err
		}
		known[old.Path()] = true
		now := find(current, old.Path())
		if now == nil {
			d.broken = append(d.broken, old.Path()+": removed")
			continue
		}
		d.addChanges(old, now, regexp.MustCompile(""))
		// apidiff compares a type of another package by its name alone.
		for _, exposed := range exposedTypes(old) {
			known[fullName(exposed)] = true
			if now := find(current, exposed.Pkg().Path()); now != nil { // or else its user has changed
				d.addChanges(exposed.Pkg(), now, regexp.MustCompile(`^(\(\*)?`+exposed.Name()+`\b`))
			}
		}
	}
	for _, pkg := range slices.DeleteFunc(slices.Clone(current), isInternal) {
		if !known[pkg.Path()] {
			d.added = append(d.added, pkg.Path()+": added")
		}
		for _, exposed := range exposedTypes(pkg) {
			if !known[fullName(exposed)] {
				d.added = append(d.added, fullName(exposed)+": exposed by "+pkg.Path())
			}
		}
	}
	slices.Sort(d.broken)
	slices.Sort(d.added)
	return difference{slices.Compact(d.broken), slices.Compact(d.added)}, nil
}

// addChanges adds the changes of a package whose messages match.
func (d *difference) addChanges(old, now *types.Package, match *regexp.Regexp) {
	for _, change := range apidiff.Changes(old, now).Changes {
		switch message := old.Path() + ": " + change.Message; {
		case !match.MatchString(change.Message):
		case change.Compatible:
			d.added = append(d.added, message)
		default:
			d.broken = append(d.broken, message)
		}
	}
}

func fullName(t *types.TypeName) string { return t.Pkg().Path() + ": " + t.Name() }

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
