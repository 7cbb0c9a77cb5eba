package compare

import (
	"errors"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

func step(older, newer string, impact Impact) error {
	report := Report{Old: &describe.Description{Header: describe.Header{Version: older}}, New: &describe.Description{Header: describe.Header{Version: newer}}, Changes: []Change{{Impact: impact}}}
	return report.CheckStep()
}

func TestWhatEachStepAllows(t *testing.T) {
	for _, c := range []struct {
		older, newer string
		most         Impact
	}{
		{"1.2.3", "1.2.3", None}, {"1.2.3", "1.2.3+build", None},
		{"1.2.3", "1.2.4", Patch}, {"1.2.3", "1.3.0", Root}, {"1.2.3", "2.0.0", Breaking},
		{"0.2.3", "0.2.4", Addition}, {"0.2.3", "0.3.0", Breaking}, {"0.2.3", "1.0.0", Breaking},
		{"0.0.3", "0.0.4", Breaking}, {"0.0.3", "0.1.0", Breaking},
		{"1.0.0-rc.1", "1.0.0-rc.1", None}, {"1.0.0-rc.1", "1.0.0-rc.2", Breaking}, {"1.0.0-rc.1", "1.0.0", Breaking},
		{"1.2.3", "1.2.4-rc.1", Patch}, {"1.2.3", "1.3.0-rc.1", Root}, {"1.2.3", "2.0.0-rc.1", Breaking},
	} {
		for impact := None; impact <= Breaking; impact++ {
			if err := step(c.older, c.newer, impact); (err == nil) != (impact <= c.most) {
				t.Errorf("%s to %s with impact %s: %v", c.older, c.newer, impact, err)
			}
		}
	}
}

func TestTheNeededVersionIsTheLowestThatPasses(t *testing.T) {
	for older, needed := range map[string][4]string{
		"1.2.3":      {"1.2.4", "1.3.0", "1.3.0", "2.0.0"},
		"0.2.3":      {"0.2.4", "0.2.4", "0.3.0", "0.3.0"},
		"0.0.3":      {"0.0.4", "0.0.4", "0.0.4", "0.0.4"},
		"1.0.0-rc.1": {"1.0.0", "1.0.0", "1.0.0", "1.0.0"},
	} {
		for i, want := range needed {
			impact := Patch + Impact(i)
			if fault, ok := errors.AsType[*StepError](step(older, older, impact)); !ok || fault.Needed != want || step(older, want, impact) != nil {
				t.Errorf("%s with impact %s: %v; want %s", older, impact, fault, want)
			}
		}
	}
}

func TestTheNeededVersionIsAboveTheRefusedOne(t *testing.T) {
	if fault, ok := errors.AsType[*StepError](step("1.3.0-rc.1", "1.3.1", Addition)); !ok || fault.Needed != "1.4.0" {
		t.Errorf("got %v; want 1.4.0", fault)
	}
}

func TestStepsThatCannotBeJudged(t *testing.T) {
	for want, err := range map[string]error{
		"goes back, from 2.0.0 to 1.9.0":      step("2.0.0", "1.9.0", None),
		"goes back, from 1.0.0 to 1.0.0-rc.1": step("1.0.0", "1.0.0-rc.1", None),
		"no version to check":                 step("", "1.0.0", None),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestVersionsInsideNames(t *testing.T) {
	for _, c := range []struct {
		older, newer string
		compatible   bool
	}{
		{`::"a:b/c@0.1.0"::f`, `::"a:b/c@0.1.7"::f`, true},
		{`::"a:b/c@0.1.0"::f`, `::"a:b/c@0.2.0"::f`, false},
		{"use a:b/c@1.0.0.{t}", "use a:b/c@1.4.0.{t}", true},
		{"use a:b/c@1.4.0.{t}", "use a:b/c@1.0.0.{t}", false},
		{"a:b/c@1.0.0", "a:b/c", false},
		{"@inline @", "@inline @", true},
		{"@one", "@two", false},
	} {
		if compatibleText(c.older, c.newer) != c.compatible {
			t.Errorf("%s to %s: want compatible = %t", c.older, c.newer, c.compatible)
		}
	}
}
