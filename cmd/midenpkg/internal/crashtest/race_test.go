//go:build linux && (amd64 || arm64)

package crashtest

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestSixteenBuildsRaceOnOneCache(t *testing.T) {
	const builds, packages = 16, 4
	s := newSandbox(t)
	for i := range packages {
		s.publish(fmt.Sprint("demo/big", i), "1.0.0", noise(3<<20))
	}
	// Pairs of builds share a folder too, and so race for its lock file and output.
	line := func(i int) string { return fmt.Sprintf("build app%d -o app%[1]d.mpkg", i%(builds/2)) }
	for i := range builds / 2 {
		s.library("app", "[dependencies]\n"+repeat(packages, "\"demo/big%d\" = { version = \"1\", vendored = true }\n"))
		testenv.Check(t, os.Rename(s.path("app"), s.path(fmt.Sprint("app", i))))
	}

	// The first six are doomed. One holds a download open until all sixteen have
	// started; the rest die at ever later writes, in the cache or in their output.
	const doomed = 6
	downloading, allStarted := make(chan struct{}), make(chan struct{})
	var running []*process
	for i := range builds {
		var c conditions
		if writes := 0; i < doomed {
			c.meddle = func(p *os.Process, next call) syscall.Errno {
				if next.name != "write" {
					return 0
				}
				writes++
				if i == 0 && writes == 2 {
					close(downloading)
					<-allStarted
				}
				if writes >= 2+2*i {
					return kill(p)
				}
				return 0
			}
		}
		running = append(running, s.start(line(i), c))
		if i == 0 {
			select {
			case <-downloading:
			case <-running[0].served:
				t.Fatalf("the first build downloaded nothing: %v", running[0].wait())
			}
		}
	}
	close(allStarted)
	var reports []string
	for i, p := range running {
		switch got := p.wait(); {
		case i < doomed && got.status != -1, i >= doomed && got.status != 0:
			t.Errorf("build %d: %v", i, got)
		case got.status == 0:
			reports = append(reports, got.stdout)
		}
	}

	if got := s.try("cache verify"); got.status != 0 || !strings.Contains(got.stdout, fmt.Sprintf("checked %d packages", packages)) {
		t.Errorf("%v\n%s", got, got.stdout)
	}
	s.run("build app0 -o alone.mpkg --locked --offline", "verify alone.mpkg")
	_, digest, _ := strings.Cut(s.try("build app0 -o alone.mpkg").stdout, "digest")
	for _, report := range reports {
		if !strings.HasSuffix(report, "digest"+digest) {
			t.Errorf("a survivor reported %q, and a build alone%s", report, digest)
		}
	}
	for i := range builds / 2 { // each pair has a survivor
		if name := fmt.Sprintf("app%d.mpkg", i); s.read(name) != s.read("alone.mpkg") {
			t.Errorf("%s differs from a build alone", name)
		}
		s.run(fmt.Sprintf("tree app%d --locked", i))
	}
	if _, scratch := s.snapshot(); len(scratch) > 0 {
		t.Errorf("%q is left", scratch)
	}
}
