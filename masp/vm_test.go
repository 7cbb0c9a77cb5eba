package masp_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func TestWhichReleasesLoadAPackage(t *testing.T) {
	// The list is fixed, so that a new row in the table changes nothing here.
	releases := strings.Fields("0.20 0.21 0.22.0 0.22.1 0.23 0.24 0.25 0.28 0.29 0.30 0.34 0.35 0.36 1.0.0-rc.0")
	for name, want := range map[string]string{
		"vm0.20/program.masp":                "0.20",
		"vm0.22/program.masp":                "0.22.1",
		"vm0.29/program.masp":                "0.24 0.25 0.28 0.29",
		"vm0.35/program.masp":                "0.30 0.34 0.35",
		"vm0.35/syscall.masp":                "0.30 0.34 0.35",
		"vm0.35/syscall-stripped.masp":       "0.30 0.34 0.35 0.36",
		"vm0.36/program.masp":                "0.36",
		"vm1.0.0-rc.0/program-stripped.masp": "1.0.0-rc.0",
	} {
		p := decode(t, fixture(t, name))
		loading := slices.DeleteFunc(slices.Clone(releases), func(vm string) bool { return p.CheckVM(vm) != nil })
		if got := strings.Join(loading, " "); got != want {
			t.Errorf("%s loads on %s, want %s", name, got, want)
		}
	}
	if got := decode(t, fixture(t, "vm0.29/program.masp")).VMReleases(); got != "0.24 to 0.29" {
		t.Errorf("the releases are named %q", got)
	}
}

func TestWhyAReleaseRefusesAPackage(t *testing.T) {
	debugData := func(p *masp.Package) *[]byte {
		return &p.Sections[slices.IndexFunc(p.Sections, p.IsDebug)].Data
	}
	for _, c := range []struct {
		vm, want string
		spoil    func(*masp.Package)
	}{
		{"0.29", "the file is MASP 7.0.0, for Miden VM " + masp.Format7.VMReleases() + ", which VM 0.29.0 cannot read", nil},
		{"0.36", "the debug data has version 3, for Miden VM 0.30 to 0.35", nil},
		{"1.0.0-rc.0", "the code is MAST 0.0.4", nil},
		{"0.99", "not known to this midenpkg", nil},
		{"0.35", "the debug data has version 99, which no known Miden VM release reads", func(p *masp.Package) { *debugData(p) = []byte{99} }},
		{"0.35", "the program records the kernel", func(p *masp.Package) { p.Dependencies[0].Digest = mast.Digest{} }},
		{"0.35", "must record exactly one dependency of kind kernel", func(p *masp.Package) { p.Dependencies = nil }},
	} {
		p := decode(t, fixture(t, "vm0.35/syscall.masp"))
		if c.spoil != nil {
			c.spoil(p)
		}
		if err := p.CheckVM(c.vm); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestDamagedDebugDataIsLocated(t *testing.T) {
	testenv.Slow(t)
	for _, name := range []string{"vm0.35/program.masp", "vm0.36/program.masp"} {
		p := decode(t, fixture(t, name))
		data := fixture(t, name)
		section := p.Sections[slices.IndexFunc(p.Sections, p.IsDebug)].Data
		start, refused := bytes.Index(data, section), 0
		for at := start + 1; at < start+len(section); at++ {
			damaged := slices.Clone(data)
			damaged[at] ^= 0x80
			_, err := masp.Decode(damaged)
			if err == nil {
				continue // a name, a checksum or a line number
			}
			refused++
			if fault, ok := errors.AsType[*masp.FormatError](err); !ok || fault.Offset < int64(start) || !strings.HasPrefix(fault.Field, "debug_info") {
				t.Fatalf("%s, byte %d: %v", name, at, err)
			}
		}
		if refused < len(section)/4 {
			t.Errorf("%s: only %d of %d damaged bytes are noticed", name, refused, len(section))
		}
	}
}
