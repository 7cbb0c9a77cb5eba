// Command archivecorpus extracts real archives with midenpkg and with the usual
// tools, and compares the trees: names, types, content, execute bits and links.
//
//	go build ./cmd/midenpkg
//	go run ./tools/archivecorpus -midenpkg ./midenpkg FOLDER_OR_ARCHIVE...
//
// It follows one hinted command where there is one. It prints each archive that
// is not the same by default, and a count for each argument. The exit status is
// 1 if a tree differs and midenpkg said nothing.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

type verdict string

const (
	same         verdict = "same by default"
	sameWithHint verdict = "same after the hinted command"
	announced    verdict = "differs, and says so"
	refused      verdict = "refused"
	silent       verdict = "DIFFERS IN SILENCE"
	noReference  verdict = "refused by the usual tools"
)

var verdicts = []verdict{same, sameWithHint, announced, refused, silent, noReference}

const commandTimeout = 5 * time.Minute

var (
	midenpkg   = flag.String("midenpkg", "midenpkg", "the `program` to try")
	scratch    = flag.String("scratch", "", "extract under this `folder` (default: the temporary folder)")
	extensions = []string{".tar", ".tgz", ".gz", ".crate", ".zip", ".jar", ".whl"}
	hinted     = regexp.MustCompile(`hint: .*?run: (.*)`)
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	failed := false
	for _, root := range flag.Args() {
		counts := map[verdict]int{}
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || !slices.Contains(extensions, filepath.Ext(path)) {
				return err
			}
			outcome, reason, err := compare(path)
			counts[outcome]++
			if outcome != same {
				fmt.Println(safetext.Line(fmt.Sprintf("  %s: %s: %.400s", path, outcome, reason)))
			}
			return err
		})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(root)
		for _, outcome := range verdicts {
			fmt.Printf("%6d %s\n", counts[outcome], outcome)
		}
		failed = failed || counts[silent] > 0
	}
	if failed {
		os.Exit(1)
	}
}

func compare(archive string) (outcome verdict, reason string, err error) {
	work, err := os.MkdirTemp(*scratch, "archivecorpus")
	if err != nil {
		return "", "", err
	}
	defer removeTree(work)
	tool, want, err := reference(archive, filepath.Join(work, "theirs"))
	if err != nil {
		return "", "", err
	}

	out := filepath.Join(work, "ours")
	outcome = same
	ours := run(*midenpkg, "archive", "extract", archive, "-C", out, "--json", "--details")
	if hint := hinted.FindStringSubmatch(ours.stderr); hint != nil && tool != "" {
		outcome, ours = sameWithHint, run("bash", "-c", hint[1])
		_, reason, _ = strings.Cut(hint[1], "--details ")
	}
	switch {
	case tool == "" && ours.err == nil:
		return noReference, "midenpkg reads it: " + ours.stderr, nil
	case tool == "":
		return noReference, ours.stderr, nil
	case ours.err != nil:
		return refused, tool + " reads it: " + ours.stderr, nil
	}
	got, err := readTree(out)
	if err != nil {
		return "", "", err
	}
	differing := differences(got, want)
	if len(differing) == 0 {
		return outcome, reason, nil
	}
	outcome, explanation, err := explain(differing, ours.stdout)
	if outcome == silent && strings.Contains(reason, "--encoding") && len(got) == len(want) {
		outcome = announced // by the hint: the usual tools keep the bytes of such names
	}
	return outcome, strings.TrimSpace(fmt.Sprintf("%s beside %s: %s", reason, tool, explanation)), err
}

// explain looks in midenpkg's report for the paths that differ.
func explain(differing []string, report []byte) (verdict, string, error) {
	var said struct {
		Skipped  []struct{ Path, Reason string }
		Warnings []string
	}
	if err := json.Unmarshal(report, &said); err != nil {
		return "", "", err
	}
	var reasons []string
	for _, skipped := range said.Skipped {
		if i := slices.Index(differing, filepath.Clean(skipped.Path)); i >= 0 {
			differing, reasons = slices.Delete(differing, i, i+1), append(reasons, skipped.Reason)
		}
	}
	switch {
	case len(differing) == 0:
		return announced, fmt.Sprintf("%d left out: %s", len(reasons), diag.Abridge(reasons, 2, "; ")), nil
	case len(said.Warnings) > 0:
		return announced, diag.Abridge(differing, 2, ", ") + ": " + strings.Join(said.Warnings, "; "), nil
	}
	return silent, diag.Abridge(differing, 5, ", "), nil
}

// reference extracts with the first tool that succeeds. The tool is "" if none does.
func reference(archive, dir string) (tool string, extracted tree, err error) {
	first := []string{"tar", "--no-same-owner", "-xf", archive, "-C", dir}
	if slices.Contains([]string{".zip", ".jar", ".whl"}, filepath.Ext(archive)) {
		first = []string{"unzip", "-qo", archive, "-d", dir}
	}
	for _, command := range [][]string{first, {"bsdtar", "--no-same-owner", "-xf", archive, "-C", dir}} {
		if _, err := exec.LookPath(command[0]); err != nil {
			return "", nil, err
		}
		removeTree(dir)
		if err := os.Mkdir(dir, 0o777); err != nil {
			return "", nil, err
		}
		if run(command[0], command[1:]...).err == nil {
			extracted, err = readTree(dir)
			return command[0], extracted, err
		}
	}
	return "", nil, nil
}

type ending struct {
	stdout []byte
	stderr string
	err    error
}

func run(name string, args ...string) ending {
	ctx, cancel := context.WithTimeout(context.Background(), commandTimeout)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "LC_ALL=C.UTF-8"), &stderr
	stdout, err := cmd.Output()
	return ending{stdout, stderr.String(), err}
}
