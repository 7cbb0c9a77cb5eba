package release

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestRowsAreClosedAndInOrder(t *testing.T) {
	for i, r := range table {
		if series(r.First) != series(r.Last) {
			t.Errorf("%s to %s spans two series, and so releases that nobody published", r.First, r.Last)
		}
		if i > 0 && !semver.MustParse(table[i-1].Last).LessThan(semver.MustParse(r.First)) {
			t.Errorf("%s does not come after %s", r.First, table[i-1].Last)
		}
		for _, bound := range []string{r.First, r.Last} {
			if vm, err := Find(bound); err != nil || vm.Row != r {
				t.Errorf("Find(%s) = %v, %v", bound, vm.Row, err)
			}
		}
	}
	for _, toolchain := range Toolchains() {
		if _, err := Find(toolchain.VM); err != nil {
			t.Errorf("toolchain %s: %v", toolchain.Channel, err)
		}
	}
}

func TestReleasesOutsideTheTableAreUnknown(t *testing.T) {
	for _, text := range []string{"0.19", "0.26", "0.27.1", "0.35.99", "0.35.0-rc.1", "0.99", "1.0.0-alpha.1", "1.0.0-rc.99", "99.0"} {
		if _, err := Find(text); !errors.As(err, new(*UnknownError)) {
			t.Errorf("Find(%s) = %v", text, err)
		}
	}
	if _, err := Find("new"); err == nil || errors.As(err, new(*UnknownError)) {
		t.Errorf("Find(new) = %v", err)
	}
}

func between(t *testing.T, first, last string) Set {
	from, fromErr := Find(first)
	to, toErr := Find(last)
	if err := errors.Join(fromErr, toErr); err != nil {
		t.Fatal(err)
	}
	return table[from.index() : to.index()+1]
}

func TestNamesOfSets(t *testing.T) {
	for want, set := range map[string]Set{
		"":                 nil,
		"0.23":             between(t, "0.23", "0.23"),
		"0.22.0":           between(t, "0.22.0", "0.22.0"),
		"0.21 and 0.22":    between(t, "0.21", "0.22.4"),
		"0.20 to 0.22.0":   between(t, "0.20", "0.22.0"),
		"0.22.1 to 0.22.4": between(t, "0.22.1", "0.22.1"),
		"0.22.1 to 0.23":   between(t, "0.22.1", "0.23"),
		"0.30 to 0.35":     between(t, "0.30", "0.35"),
		"0.20, 1.0.0-rc.0": slices.Concat(between(t, "0.20", "0.20"), between(t, "1.0.0-rc.0", "1.0.0-rc.0")),
	} {
		if got := set.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestChangesBetween(t *testing.T) {
	for _, c := range []struct{ first, last, to, want string }{
		{"0.30", "0.35", "0.33", ""},
		{"0.35", "0.35", "0.36", ""},
		{"0.29", "0.29", "0.34", "0.30"},
		{"0.25", "0.29", "0.34", "0.28, 0.30"},
		{"0.36", "0.36", "0.29", "0.30, 0.35"},
	} {
		if got := ChangesBetween(between(t, c.first, c.last), between(t, c.to, c.to)[0]).String(); got != c.want {
			t.Errorf("%v: got %q", c, got)
		}
	}
}

// Readers and writers need only the table, so nothing else would notice that a constant is missing.
func TestEachFormHasAPublicConstant(t *testing.T) {
	demand := func(folder, file, kind string, version uint8) {
		source := testenv.Must(os.ReadFile(testenv.Root(t, folder, file)))
		if name := fmt.Sprint(kind, version); !bytes.Contains(source, []byte("\t"+name+" ")) {
			t.Errorf("add the constant %s to %s/%s", name, folder, file)
		}
	}
	for _, r := range table {
		demand("masp", "format.go", "Format", r.Container.Version)
		demand("mast", "version.go", "Version", r.Forest.Version)
	}
}
