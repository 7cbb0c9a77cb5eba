package describe_test

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

func open(tb testing.TB, data []byte) describe.File {
	tb.Helper()
	file, err := describe.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		tb.Fatal(err)
	}
	return file
}

func withCode(tb testing.TB, name string, version mast.Version) *codec.Contents {
	tb.Helper()
	contents := pkgtest.Contents(name, "1.0.0")
	forest, err := mast.Decode(masttest.Random(1, version, 20).Bytes())
	if err == nil {
		contents.Forest, err = mast.Merge(forest)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return contents
}

// samples has files of every format, by their folder and name.
func samples(tb testing.TB) map[string][]byte {
	tb.Helper()
	files := map[string][]byte{"empty.mpkg": pkgtest.Library(tb, "empty", "1.0.0"), "code.mpkg": pkgtest.Marshal(tb, withCode(tb, "code", mast.Version3))}
	paths, err := filepath.Glob(testenv.Root(tb, "testdata", "vm*", "*.mas[tplb]"))
	for _, path := range paths {
		if err == nil {
			files[filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path)], err = os.ReadFile(path)
		}
	}
	if err != nil || len(paths) == 0 {
		tb.Fatal("no fixtures: ", err)
	}
	return files
}

func checkShape(t *testing.T, d *describe.Description) {
	t.Helper()
	var end int64
	for _, section := range d.Sections {
		if section.Offset != end || section.DataSize > section.Size {
			t.Errorf("%+v should begin at %d", section, end)
		}
		end += section.Size
	}
	if end != d.Size {
		t.Errorf("the sections cover %d of %d bytes", end, d.Size)
	}
	var walk func(v reflect.Value)
	walk = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for i := range v.NumField() {
				if v.Type().Field(i).Tag.Get("json") != "-" {
					walk(v.Field(i))
				}
			}
		case reflect.Pointer:
			walk(v.Elem())
		case reflect.Slice:
			if v.IsNil() {
				t.Errorf("a %s would be null in JSON", v.Type())
			}
			for i := range v.Len() {
				walk(v.Index(i))
			}
		}
	}
	walk(reflect.ValueOf(*d))
}

func FuzzOpen(f *testing.F) {
	for _, data := range samples(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := describe.Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		d := file.Describe()
		checkShape(t, d)
		if file.Verify(t.Context(), describe.VerifyOptions{}) == nil && len(d.Problems) > 0 {
			t.Errorf("it verifies, but cannot be described: %s", d.Problems)
		}
	})
}

func TestJSONKeys(t *testing.T) {
	d := open(t, pkgtest.Library(t, "demo", "1.0.0", manifest.Dependency{Name: "dep", Requirement: "1"})).Describe()
	d.Digest, d.Sections, d.WIT.Items = nil, d.Sections[1:2], d.WIT.Items[:1]
	d.Size, d.Sections[0].Offset, d.Loads = 0, 0, describe.Loads{}
	got, err := json.Marshal(d)
	want := `{"format":"mpkg","name":"demo","version":"1.0.0","digest":null,"format_version":"1","size":0,"kind":"library","description":"",` +
		`"license":"","authors":[],"repository":"","keywords":[],"readme":"",` +
		`"miden_digest":null,"loads_on":{"vm_releases":"","networks":null,"networks_as_of":"","needs_export_vm":false},` +
		`"commitments":null,"miden_version":"","start":null,"docs":false,"debug":false,"contract":null,` +
		`"sections":[{"name":"metadata","offset":0,"size":9,"custom":false,"data_size":9}],` +
		`"mast":{"version":"0.0.4","vm_releases":"` + mast.Version4.VMReleases() + `","nodes":0,"advice_entries":0},` +
		`"wit":{"package":"demo:empty","items":[{"kind":"world","path":"demo:empty/empty","signature":"world demo:empty/empty","imported":false,"exported":false,"foreign":false}]},` +
		`"exports":[],"roots":[],"externals":[],"segments":[],"dependencies":[{"name":"dep","requirement":"1","digest":null,"vendored":false,"provided":false}],` +
		`"extras":[],"vendored":[],"external_names":{},"problems":[],"warnings":[]}`
	if err != nil || string(got) != want {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

type countingReader struct {
	io.ReaderAt
	read int
}

func (c *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.read += len(p)
	return c.ReaderAt.ReadAt(p, offset)
}

func TestDescribingReadsNoBulkData(t *testing.T) {
	bytesRead := func(bulk int) int {
		data := strings.Repeat("\x01", bulk)
		nested := pkgtest.Contents("nested", "1.0.0")
		nested.Segments = []rodata.Segment{{Data: pkgtest.Data(data)}}
		contents := withCode(t, "demo", mast.Version3)
		contents.Segments = []rodata.Segment{{Data: pkgtest.Data(data)}}
		contents.Extras = []codec.File{{Path: "data", Data: pkgtest.Data(data)}, pkgtest.Vendor(t, pkgtest.Marshal(t, nested))}
		encoded := pkgtest.Marshal(t, contents)
		source := &countingReader{ReaderAt: bytes.NewReader(encoded)}
		file, err := describe.Open(source, int64(len(encoded)))
		if err != nil || len(file.Describe().Vendored) != 1 {
			t.Fatal("the vendored package was not described: ", err)
		}
		return source.read
	}
	if small, large := bytesRead(256<<10), bytesRead(4<<20); large > small+4096 {
		t.Errorf("read %d bytes of the small package and %d of the large one", small, large)
	}
}

func TestAFaultyNameFileIsOnlyAWarning(t *testing.T) {
	contents := withCode(t, "demo", mast.Version3)
	contents.Extras = []codec.File{{Path: "masp.toml", Data: pkgtest.Data("not TOML")}}
	if d := open(t, pkgtest.Marshal(t, contents)).Describe(); len(d.Warnings) != 1 || len(d.Problems) != 0 || len(d.Roots) == 0 {
		t.Errorf("warnings %q, problems %q, %d roots", d.Warnings, d.Problems, len(d.Roots))
	}
}

// withUnnamedTypes rewrites a package with a signature that only Miden VM 0.21 reads.
func withUnnamedTypes(t *testing.T, data []byte) []byte {
	t.Helper()
	p, err := masp.Decode(data)
	if err == nil {
		p.Format, p.UnnamedTypes = masp.Format3, true
		p.Library[0].Signature = &masp.Signature{Convention: masp.KernelCall}
		data, err = p.Encode()
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestWhichVMsLoadAFile(t *testing.T) {
	files := samples(t)
	host := pkgtest.Contents("host", "1.0.0")
	host.Extras = []codec.File{pkgtest.Vendor(t, files["code.mpkg"])}
	files["host.mpkg"] = pkgtest.Marshal(t, host)
	files["unnamed.masp"] = withUnnamedTypes(t, files["vm0.22/program.masp"])
	const all = "0.20 0.21 0.22.0 0.22.1 v0.23 0.23.5 0.24 0.25 0.35 1.0.0-rc.0"
	for name, want := range map[string]string{
		"vm0.20/program.masp": "0.20",
		"vm0.22/program.mast": "0.21 0.22.0 0.22.1",
		"unnamed.masp":        "0.21",
		"vm0.22/program.masp": "0.22.1",
		"vm0.23/program.masp": "v0.23 0.23.5",
		"vm0.25/program.masp": "0.24 0.25",
		"code.mpkg":           "v0.23 0.23.5",
		"host.mpkg":           "v0.23 0.23.5",
		"empty.mpkg":          all,
	} {
		var loading []string
		for version := range strings.FieldsSeq(all) {
			if _, err := open(t, files[name]).CheckVM(testenv.Must(release.Find(version))); err == nil {
				loading = append(loading, version)
			}
		}
		if got := strings.Join(loading, " "); got != want {
			t.Errorf("%s loads on %q, want %q", name, got, want)
		}
	}
}

func TestSize(t *testing.T) {
	for n, want := range map[int64]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 1<<20 - 1: "1.0 MiB", 1 << 30: "1.0 GiB"} {
		if got := describe.Size(n); got != want {
			t.Errorf("Size(%d) = %s, want %s", n, got, want)
		}
	}
}
