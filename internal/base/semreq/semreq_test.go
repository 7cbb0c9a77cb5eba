package semreq

import (
	"strings"
	"testing"
)

func TestAdmitsWhatCargoAdmits(t *testing.T) {
	for _, c := range []struct{ requirement, admitted, refused string }{
		{"1.2.3", "1.2.3 1.9.0 1.2.3+build", "1.2.2 2.0.0 1.3.0-rc.1 2.0.0-rc.1"},
		{"0.1.0", "0.1.0 0.1.9", "0.2.0 0.0.9 1.0.0"},
		{"0.0.3", "0.0.3", "0.0.4 0.1.0"},
		{"0.0", "0.0.0 0.0.9", "0.1.0"},
		{"0", "0.0.0 0.9.9", "1.0.0"},
		{"^1.2", "1.2.0 1.9.0", "1.1.9 2.0.0"},
		{"~0.0.0", "0.0.0 0.0.7", "0.1.0 1.0.0"},
		{"~1.2.3", "1.2.3 1.2.9", "1.3.0 1.2.2"},
		{"~1", "1.0.0 1.9.0", "2.0.0"},
		{"1.2.*", "1.2.0 1.2.9", "1.3.0"},
		{"*", "0.0.0 9.9.9", "1.0.0-rc.1"},
		{"=1.2", "1.2.0 1.2.5", "1.3.0 1.2.0-a"},
		{">1.2", "1.3.0", "1.2.9"},
		{"<=1.2", "1.2.9", "1.3.0"},
		{">= 1.2 , <1.5", "1.2.0 1.4.9", "1.1.0 1.5.0 1.5.0-rc.1"},
		{"1.0.0-rc.2", "1.0.0-rc.2 1.0.0-rc.10 1.0.0 1.5.0", "1.0.0-rc.1 1.0.1-rc.3"},
		{">=1.0.0-a, <2", "1.0.0-b 1.9.0", "1.1.0-b 2.0.0-a"},
	} {
		requirement, err := Parse(c.requirement)
		if err != nil {
			t.Fatal(err)
		}
		for want, versions := range map[bool]string{true: c.admitted, false: c.refused} {
			for text := range strings.FieldsSeq(versions) {
				version, err := ParseVersion(text)
				if err != nil {
					t.Fatal(err)
				}
				if requirement.Admits(version) != want {
					t.Errorf("%q admits %s: got %t", c.requirement, text, !want)
				}
			}
		}
	}
}

func TestBadRequirements(t *testing.T) {
	for text, want := range map[string]string{
		"":           `a version is missing; "*" stands for any`,
		">=1.0,":     `a version is missing; "*" stands for any`,
		"1 || 2":     `alternatives with "||" are not supported`,
		">=1.2 <1.5": `separate its parts with commas, as in ">=1.2, <1.5"`,
		"*, 1":       `"*" must stand alone`,
		"v1.2.3":     `write "1.2.3"`,
		"1.*.3":      `want a form such as "1.2.3", "1.2", "1.*", "~1.2" or ">=1.2, <1.5"`,
		"1.0.0-01":   `a number has a leading zero`,
	} {
		if _, err := Parse(text); err == nil || !strings.HasSuffix(err.Error(), ": "+want) {
			t.Errorf("Parse(%q) = %v, want ...%s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(">=1.2.3-rc.1, <2", "1.2.3-rc.2+b")
	f.Add("1.x", "1.0.0")
	f.Fuzz(func(t *testing.T, requirementText, versionText string) {
		version, err := ParseVersion(versionText)
		if err != nil {
			return
		}
		if requirement, err := Parse(requirementText); err == nil {
			requirement.Admits(version)
		}
		if own, err := Parse(versionText); err != nil || !own.Admits(version) || version.String() != versionText {
			t.Fatalf("%q does not admit itself: %v", versionText, err)
		}
	})
}
