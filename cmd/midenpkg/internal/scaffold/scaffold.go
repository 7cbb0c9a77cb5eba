// Package scaffold writes the Go module of a new format plugin. Start with [Create].
package scaffold

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/plugins/host"
)

//go:embed template
var templates embed.FS

const (
	sdkModule = "github.com/midenpkg/midenpkg"
	sdkFolder = "sdk"
)

// sdkDependencies are the starts of the module paths that the SDK needs, out of all that midenpkg requires.
var sdkDependencies = []string{
	"github.com/fatih/color ", "github.com/golang/protobuf ", "github.com/hashicorp/", "github.com/mattn/go-colorable ",
	"github.com/mattn/go-isatty ", "github.com/oklog/run ", "golang.org/x/net ", "golang.org/x/sys ", "golang.org/x/text ",
	"google.golang.org/",
}

// Options adjusts [Create].
type Options struct {
	// Dir is where the module goes. It must be absent or empty. The default is the program's name.
	Dir string
	// Module is the module's path. The default is the program's name.
	Module string
}

// A Result describes a new module.
type Result struct {
	Dir     string   `json:"path"`
	Program string   `json:"program"` // what to call the built program
	Sample  string   `json:"sample"`  // an archive that it reads, from Dir
	Files   []string `json:"files"`
}

// Create writes a module that compiles to a working plugin for the format
// called name. It reads Unix ar archives, as a parser to replace, and carries
// its own copy of the SDK.
func Create(name string, options Options) (*Result, error) {
	if err := host.CheckName(name); err != nil {
		return nil, err
	}
	result := &Result{Dir: options.Dir, Program: "midenpkg-plugin-" + name, Sample: "testdata/sample." + name}
	if result.Dir == "" {
		result.Dir = result.Program
	}
	module := options.Module
	if module == "" {
		module = result.Program
	} else if !isModulePath(module) {
		return nil, fmt.Errorf("%.200q is not a Go module path", module)
	}
	files, err := moduleFiles(name, module, result)
	if err != nil {
		return nil, err
	}
	result.Files = slices.Sorted(maps.Keys(files))
	if err := writeFolder(result.Dir, files); err != nil {
		return nil, err
	}
	return result, nil
}

func isModulePath(path string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyz0123456789-._~/"
	return fs.ValidPath(path) && strings.Trim(strings.ToLower(path), letters) == "" && path[0] != '.' && path[0] != '-' && path != sdkModule
}

func moduleFiles(name, module string, result *Result) (map[string]string, error) {
	files := map[string]string{}
	err := fs.WalkDir(midenpkg.PluginSDK(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(midenpkg.PluginSDK(), path)
		files[sdkFolder+"/"+path] = string(data)
		return err
	})
	if err != nil {
		return nil, err
	}
	needs, err := requirements(files[sdkFolder+"/go.mod"])
	if err != nil {
		return nil, err
	}
	files[sdkFolder+"/go.mod"] = fmt.Sprintf("module %s\n\n%s", sdkModule, needs)
	files["go.mod"] = fmt.Sprintf("module %s\n\n%s\nrequire %s v0.0.0\n\nreplace %[3]s => ./%s\n", module, needs, sdkModule, sdkFolder)
	files["go.sum"] = files[sdkFolder+"/go.sum"]
	delete(files, sdkFolder+"/go.sum")

	fill := strings.NewReplacer("{{name}}", name, "{{program}}", result.Program, "{{sample}}", result.Sample)
	for target, source := range map[string]string{"main.go": "main.go.txt", "README.md": "README.md.txt", result.Sample: "sample.a"} {
		data, err := templates.ReadFile("template/" + source)
		if err != nil {
			return nil, err
		}
		files[target] = fill.Replace(string(data))
	}
	return files, nil
}

// requirements cuts midenpkg's go.mod down to the Go version and the SDK's dependencies.
func requirements(goMod string) (string, error) {
	file, err := modfile.ParseLax("go.mod", []byte(goMod), nil)
	if err != nil {
		return "", err
	}
	var needed []string
	for _, required := range file.Require {
		line := required.Mod.Path + " " + required.Mod.Version
		if slices.ContainsFunc(sdkDependencies, func(start string) bool { return strings.HasPrefix(line, start) }) {
			needed = append(needed, "\t"+line+" // indirect\n")
		}
	}
	slices.Sort(needed)
	return "go " + file.Go.Version + "\n\nrequire (\n" + strings.Join(needed, "") + ")\n", nil
}

func writeFolder(dir string, files map[string]string) error {
	target, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	atomicfs.Sweep(filepath.Dir(target))
	atomicfs.Sweep(target)
	present, err := os.ReadDir(target)
	exists := !errors.Is(err, fs.ErrNotExist)
	if exists && err != nil {
		return err
	}
	if slices.ContainsFunc(present, func(entry fs.DirEntry) bool { return !atomicfs.IsScratch(entry.Name()) }) {
		return fmt.Errorf("%s exists and is not empty", dir)
	}
	parent := target
	if !exists {
		parent = filepath.Dir(target)
	}
	stage, err := atomicfs.StageDirAll(parent)
	if err != nil {
		return err
	}
	defer stage.Discard()
	for name, text := range files {
		path := filepath.Join(stage.Path(), name)
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil {
			err = os.WriteFile(path, []byte(text), 0o666)
		}
		if err != nil {
			return atomicfs.WriteError(filepath.Join(dir, name), err)
		}
	}
	if !exists {
		return stage.CommitNew(target)
	}
	return stage.CommitEach() // the folder itself stays, since a shell may stand in it
}
