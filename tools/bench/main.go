// Command bench measures midenpkg beside its peers, whole process, in one run,
// and prints the figures of docs/performance.md. It needs Linux.
//
//	go run ./tools/bench [-only REGEXP] [-rounds N] [FOLDER...]
//
// It works in each FOLDER in turn: by default a memory-backed one, then one on disk.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
)

// A suite prepares its inputs in a bench's folder and measures them.
type suite struct {
	name string
	run  func(*bench)
}

var suites = []suite{
	{"rodata", rodataSuite},
	{"archives", archiveSuite},
	{"large-archive", largeArchiveSuite},
	{"forest", forestSuite},
	{"small", smallSuite},
	{"projects", projectSuite},
	{"growth", growthSuite},
}

func main() {
	log.SetFlags(0)
	only := flag.String("only", "", "run only the suites that match this `regexp`: rodata, archives, large-archive, forest, small, projects, growth")
	rounds := flag.Int("rounds", 5, "timed runs of each long command; short ones get more")
	flag.Parse()
	folders := flag.Args()
	if len(folders) == 0 {
		folders = []string{"/dev/shm", "/var/tmp"}
	}
	if err := run(folders, *only, *rounds); err != nil {
		log.Fatal(err)
	}
}

func run(folders []string, only string, rounds int) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	checkout, err := os.Getwd()
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	tools, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(tools)
	setup := bench{ctx: ctx, dir: checkout}
	setup.shell("CGO_ENABLED=0 go build -trimpath -o '%s' ./cmd/midenpkg", filepath.Join(tools, "midenpkg"))
	if setup.err != nil {
		return setup.err
	}
	if err := os.Setenv("PATH", tools+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		return err
	}

	for _, folder := range folders {
		fileSystem, err := exec.CommandContext(ctx, "stat", "-f", "-c", "%T", folder).Output()
		if err != nil {
			return fmt.Errorf("stat %s: %w", folder, err)
		}
		inMemory := string(fileSystem) == "tmpfs\n"
		fmt.Printf("\nIn %s:\n\n%s", folder, tableHead)
		for _, s := range suites {
			if !wanted.MatchString(s.name) {
				continue
			}
			if err := runSuite(s, &bench{ctx: ctx, checkout: checkout, rounds: rounds, inMemory: inMemory}, folder); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}

func runSuite(s suite, b *bench, folder string) (err error) {
	if b.dir, err = os.MkdirTemp(folder, "bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	s.run(b)
	return b.err
}
