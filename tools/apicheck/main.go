// Command apicheck fails if the module's exported Go API has changed in a way
// that breaks a program written against the last release. Run it at the top of
// the checkout. With -added it also lists what the next release would promise,
// and with -record it makes today's API the one to keep.
//
// The record is a file, so the check needs no history and no network.
package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const (
	recordPath   = "testdata/released/go-api.zip"
	recordSuffix = ".export"
)

func main() {
	record := flag.Bool("record", false, "write the API to "+recordPath+" instead of checking it")
	added := flag.Bool("added", false, "list what is new since the last release")
	dir := flag.String("C", ".", "read the API from the checkout in this `folder`")
	flag.Parse()
	if err := run(*dir, *record, *added); err != nil {
		fmt.Fprintln(os.Stderr, "apicheck:", err)
		os.Exit(1)
	}
}

func run(dir string, record, listAdded bool) error {
	current, err := load(dir)
	if err != nil {
		return err
	}
	if record {
		data, err := encode(current)
		if err != nil {
			return err
		}
		return os.WriteFile(recordPath, data, 0o666)
	}
	released, err := os.ReadFile(recordPath)
	if err != nil {
		return err
	}
	d, err := compare(released, current)
	if err != nil {
		return fmt.Errorf("%s: %w", recordPath, err)
	}
	if listAdded {
		fmt.Println(strings.Join(d.added, "\n"))
	}
	if len(d.broken) > 0 {
		return fmt.Errorf("these changes break programs written against the last release:\n  %s", strings.Join(d.broken, "\n  "))
	}
	return nil
}

// load returns every package of the module in dir, apart from its programs.
func load(dir string) ([]*types.Package, error) {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, errors.New("the module does not compile")
	}
	var libraries []*types.Package
	for _, pkg := range loaded {
		if pkg.Name != "main" {
			libraries = append(libraries, pkg.Types)
		}
	}
	return libraries, nil
}

func isInternal(pkg *types.Package) bool {
	return slices.Contains(strings.Split(pkg.Path(), "/"), "internal")
}

// encode makes a record: a zip that holds the export data of each public package under its path.
func encode(all []*types.Package) ([]byte, error) {
	var record bytes.Buffer
	archive := zip.NewWriter(&record)
	for _, pkg := range all {
		if isInternal(pkg) {
			continue
		}
		entry, err := archive.Create(pkg.Path() + recordSuffix)
		if err != nil {
			return nil, err
		}
		// The empty file set leaves out all positions, and so the checkout's path.
		if err := gcexportdata.Write(entry, token.NewFileSet(), pkg); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return record.Bytes(), err
}
