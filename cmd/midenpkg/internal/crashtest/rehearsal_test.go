//go:build linux && (amd64 || arm64)

package crashtest

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// A scenario is a writing command in one situation, and what it promises.
type scenario struct {
	name  string
	setup func(*sandbox)
	line  string
	// results are the files and folders that change, each in one step, in this
	// order. Outside them, each file changes in one step of its own.
	results []string
	// kept are the results that a failure may leave new, since they are of use alone.
	kept []string
	// growing is a file that gains a line for each result, so it may hold the first lines of the new one.
	growing string
	// mend is a command that, after any fault, must leave the work folder all old or all new.
	mend string
	// random results differ in each run, so only their sizes are compared.
	random bool
	// slow ones are left to -exhaustive.
	slow bool
	// after checks whatever else must hold once the next run has ended.
	after func(*sandbox)
}

// A rehearsal knows what a scenario does when nothing goes wrong.
type rehearsal struct {
	*sandbox
	scenario
	start, old, new snapshot
	calls           []call
	statusWhenDone  int // of a run that finds its result there already
}

// forEachScenario rehearses each scenario, then hands it to test.
func forEachScenario(t *testing.T, test func(*rehearsal)) {
	for _, sc := range slices.Concat(scenarios, compiledScenarios, registryScenarios) {
		if sc.slow && !*exhaustive {
			continue
		}
		t.Run(sc.name, func(t *testing.T) {
			t.Parallel()
			test(rehearse(t, sc))
		})
	}
}

func rehearse(t *testing.T, sc scenario) *rehearsal {
	r := &rehearsal{sandbox: newSandbox(t), scenario: sc}
	if sc.setup != nil {
		sc.setup(r.sandbox)
	}
	r.start, _ = r.snapshot()
	r.old, _ = r.observe()
	got := r.meddle(func(_ *os.Process, c call) syscall.Errno {
		r.calls = append(r.calls, c)
		return 0
	})
	if got.status != 0 {
		t.Fatal(got)
	}
	var scratch []string
	r.new, scratch = r.observe()
	changed := r.old.differences(r.new)
	if len(scratch) > 0 || len(changed) == 0 || len(r.calls) == 0 {
		t.Fatalf("an undisturbed run made %d calls, changed %q and left %q", len(r.calls), changed, scratch)
	}
	for _, result := range sc.results {
		if !slices.ContainsFunc(changed, func(name string) bool { return isWithin(name, result) }) {
			t.Fatalf("%s is not among what changes: %q", result, changed)
		}
	}
	r.statusWhenDone = r.try(sc.line).status
	return r
}

// meddle runs the command from the scenario's start.
func (r *rehearsal) meddle(f func(*os.Process, call) syscall.Errno) outcome {
	r.restore(r.start)
	return r.sandbox.start(r.line, conditions{meddle: f}).wait()
}

// strike calls blow for the nth call that counts, from 0, and says which that was.
func (r *rehearsal) strike(n int, counts func(call) bool, blow func(*os.Process) syscall.Errno, later func(call) syscall.Errno) (string, outcome) {
	where, seen := "", 0
	got := r.meddle(func(p *os.Process, c call) syscall.Errno {
		switch {
		case where != "":
			return later(c)
		case !counts(c):
		case seen == n:
			where = fmt.Sprintf("at call %d (%s)", n, c)
			return blow(p)
		default:
			seen++
		}
		return 0
	})
	return where, got
}

// A sample chooses among calls: so many evenly spread, and those at these
// distances from the last two that put a result in place.
type sample struct {
	spread      int
	nearCommits []int
}

// points returns the calls to strike at, numbered among those that count.
func (r *rehearsal) points(counts func(call) bool, s sample) (points []int) {
	calls := slices.DeleteFunc(slices.Clone(r.calls), func(c call) bool { return !counts(c) })
	var distinct, commits []int
	for n, c := range calls {
		// Of a run of writes to one file, the first two and the last will do.
		if n < 2 || n == len(calls)-1 || c != calls[n-2] || c != calls[n-1] || c != calls[n+1] {
			distinct = append(distinct, n)
		}
		if c.name == "rename" || c.name == "link" {
			commits = append(commits, n)
		}
	}
	commits = commits[max(0, len(commits)-2):]
	stride := len(distinct)/s.spread + 1
	for i, n := range distinct {
		near := func(commit int) bool { return slices.Contains(s.nearCommits, n-commit) }
		if *exhaustive || i%stride == stride/2 || slices.ContainsFunc(commits, near) {
			points = append(points, n)
		}
	}
	r.Logf("%d of %d points", len(points), len(calls))
	return points
}

// receipts only save time, so a run may do without writing one.
const receipts = "home/vendor-cache/projects"

func (r *rehearsal) observe() (snapshot, []string) {
	state, scratch := r.snapshot()
	for name, file := range state {
		if isWithin(name, receipts) {
			delete(state, name)
		}
		if r.random && slices.Contains(r.results, name) && file != r.start[name] {
			state[name] = item{file.mode, fmt.Sprint(len(file.content), " new bytes")}
		}
	}
	return state, scratch
}

// wantNoHalves checks that each result is old or new, and that they changed in order.
func (r *rehearsal) wantNoHalves(when string, now snapshot) {
	r.Helper()
	notOld, notNew := now.differences(r.old), now.differences(r.new)
	for _, name := range notOld {
		if text := now[name].content; name == r.growing && strings.HasSuffix(text, "\n") && strings.HasPrefix(r.new[name].content, text) {
			continue
		}
		if slices.Contains(notNew, name) && !now[name].mode.IsDir() {
			r.Errorf("%s: %s is neither old nor new", when, name)
		}
	}
	pending := ""
	for _, result := range r.results {
		within := func(name string) bool { return isWithin(name, result) }
		switch begun, unfinished := slices.ContainsFunc(notOld, within), slices.ContainsFunc(notNew, within); {
		case begun && unfinished:
			r.Errorf("%s: %s is part old and part new", when, result)
		case begun && pending != "":
			r.Errorf("%s: %s changed before %s", when, result, pending)
		case unfinished:
			pending = result
		}
	}
}

// wantNew checks for the end of a complete run.
func (r *rehearsal) wantNew(when string) {
	r.Helper()
	now, scratch := r.observe()
	if wrong := now.differences(r.new); len(wrong) > 0 {
		r.Errorf("%s: %q differ from an undisturbed run's", when, wrong)
	}
	if len(scratch) > 0 {
		r.Errorf("%s: %q is left", when, scratch)
	}
}

// wantOld checks for the end of a run that failed and knew it. Whole files may
// have entered the cache, and folders and lock files the home.
func (r *rehearsal) wantOld(when string) {
	r.Helper()
	now, scratch := r.observe()
	r.wantNoHalves(when, now)
	changed := slices.DeleteFunc(now.differences(r.old), func(name string) bool {
		within := func(top string) bool { return isWithin(name, top) }
		return slices.ContainsFunc(r.kept, within) || strings.HasPrefix(name, "home/") && !slices.ContainsFunc(r.results, within)
	})
	if left := slices.Concat(changed, scratch); len(left) > 0 {
		r.Errorf("%s: %q changed or is left", when, left)
	}
}

// wantMended runs the scenario's mend, if it has one.
func (r *rehearsal) wantMended(when string) {
	r.Helper()
	if r.mend == "" {
		return
	}
	if got := r.try(r.mend); got.status != 0 {
		r.Errorf("%s, the mend: %v", when, got)
		return
	}
	now, _ := r.observe()
	outsideWork := func(name string) bool { return !isWithin(name, "work") }
	notOld, notNew := slices.DeleteFunc(now.differences(r.old), outsideWork), slices.DeleteFunc(now.differences(r.new), outsideWork)
	if len(notOld) > 0 && len(notNew) > 0 {
		r.Errorf("%s, after the mend: %q are not old, and %q are not new", when, notOld, notNew)
	}
}

// wantRecovery runs the command again. It may refuse work that is done, but must leave it done.
func (r *rehearsal) wantRecovery(when string) {
	r.Helper()
	if got := r.try(r.line); got.status != 0 && got.status != r.statusWhenDone {
		r.Errorf("%s, the next run: %v", when, got)
		return
	}
	r.wantNew(when + ", after the next run")
	if r.after != nil {
		r.after(r.sandbox)
	}
}
