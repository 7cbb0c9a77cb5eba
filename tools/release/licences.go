package main

import (
	"maps"
	"os"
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
			dirs[module] = dir
		}
	}
	goroot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	dirs["go"] = strings.TrimSpace(string(goroot))

	var files []file
	for _, module := range slices.Sorted(maps.Keys(dirs)) {
		for _, pattern := range []string{"LICEN[CS]E*", "NOTICE*"} {
			matches, err := readMatches(os.DirFS(dirs[module]), pattern, "licences/"+module+"/")
			if err != nil {
				return nil, err
			}
			files = append(files, matches...)
		}
	}
	return files, nil
}
