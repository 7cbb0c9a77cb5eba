package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
)

// moduleLicences returns the licences and notices of the modules that any target links, which ask to travel with the binary.
func moduleLicences() ([]file, error) {
	dirs := map[string]string{}
	for _, system := range []string{"darwin", "linux", "windows"} {
		listing, err := output(goEnv(system, "amd64"), "go", "list", "-deps",
			"-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/midenpkg")
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(listing)) {
			module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
			if dir != "" {
				dirs[module] = dir
			}
		}
	}
	goroot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	dirs["go"] = strings.TrimSpace(string(goroot))

	var files []file
	for _, module := range slices.Sorted(maps.Keys(dirs)) {
		found, err := licencesOf(module, os.DirFS(dirs[module]))
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

func licencesOf(module string, source fs.FS) ([]file, error) {
	files, err := readMatches(source, "licences/"+module+"/", "LICEN[CS]E*", "COPYING*", "NOTICE*")
	if err == nil && (len(files) == 0 || strings.HasPrefix(path.Base(files[0].path), "NOTICE")) {
		err = fmt.Errorf("%s has no licence file to ship", module)
	}
	return files, err
}
