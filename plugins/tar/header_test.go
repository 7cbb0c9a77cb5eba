package tar_test

import (
	stdtar "archive/tar"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
)

// inHeader changes the header block that starts at block, and corrects its checksum.
func inHeader(archive []byte, block, offset int, other string) []byte {
	archive = formattest.Changed(formattest.Changed(archive, block+offset, other), block+148, "        ")
	sum := 0
	for _, b := range archive[block:][:512] {
		sum += int(b)
	}
	return formattest.Changed(archive, block+148, fmt.Sprintf("%06o\x00 ", sum))
}

func TestSolarisHeadersAreNoEntries(t *testing.T) {
	name := "d/" + strings.Repeat("n", 120) + ".txt"
	archive := written(t, stdtar.Header{Name: "acl", Typeflag: 'A', Size: 3}, stdtar.Header{Name: name, Size: 2, Format: stdtar.FormatPAX})
	archive = inHeader(archive, 1024, 156, "X")
	if r := bothLeniently(t, archive); len(r.Items) != 1 || r.Files(t)[name] != "xx" || r.Items[0].Features&plugins.PAX == 0 {
		t.Errorf("got %v", r.Items)
	}
	if listed := formattest.Tool(t, "", archive, "tar", "-tf", "-"); !bytes.Contains(listed, []byte(name)) {
		t.Errorf("GNU tar lists %s", listed)
	}
	bothLeniently(t, formattest.Changed(archive, 1024, "z")).WantFault(t, plugins.Malformed, "checksum")
}

func TestDamageThatNothingUses(t *testing.T) {
	plain := formattest.Tool(t, formattest.Folder(t, map[string]string{"a": "hi"}), nil, "tar", "--format=ustar", "-cf", "-", "a")
	pax := formattest.Tool(t, formattest.Folder(t, map[string]string{"a": "hi"}), nil, "tar", "--format=posix", "--pax-option=mtime:=1234.5,comment:=x", "-cf", "-", "a")
	for name, c := range map[string]struct {
		archive  []byte
		warnings int
	}{
		"owner":                {inHeader(plain, 0, 108, "nobody"), 0},
		"time":                 {inHeader(plain, 0, 136, "-1"), 0},
		"device number":        {inHeader(plain, 0, 329, "junk"), 0},
		"PAX time":             {bytes.Replace(pax, []byte("1234.5"), []byte("monday"), 1), 0},
		"PAX key":              {bytes.Replace(pax, []byte("comment"), []byte("com\x00ent"), 1), 0},
		"second end block":     {formattest.Changed(plain, 1836, "junk"), 1},
		"old bytes in record":  {formattest.Changed(plain, 1536, formattest.Noise(8000)), 1},
		"half of an end block": {plain[:1800], 1},
	} {
		t.Run(name, func(t *testing.T) {
			if both(t, c.archive).Err == nil {
				t.Error("a strict reading accepts it")
			}
			if r := bothLeniently(t, c.archive); !maps.Equal(r.Files(t), map[string]string{"a": "hi"}) || len(r.Warnings) != c.warnings {
				t.Errorf("got %v, %q", r.Items, r.Warnings)
			}
		})
	}
}

func TestDamageThatMattersIsRefusedEvenSo(t *testing.T) {
	archive := written(t, stdtar.Header{Name: "a", Size: 1}, stdtar.Header{Name: "b", Size: 50_000})
	bothLeniently(t, formattest.Changed(archive, 1024+329, "junk")).WantFault(t, plugins.Malformed, "checksum")
	bothLeniently(t, inHeader(archive, 1024, 124, "junk")).WantFault(t, plugins.Malformed, "damaged")
	bothLeniently(t, formattest.Changed(archive, 1024, string(make([]byte, 512)))).WantFault(t, plugins.Malformed, "wiped")
}

func TestAFolderThatOnlyGoReadsIsNotTakenInSilence(t *testing.T) {
	r := both(t, inHeader(written(t, stdtar.Header{Name: "a", Format: stdtar.FormatGNU}), 0, 345, "folder"))
	if r.Items[0].Name != "folder/a" || len(r.Warnings) != 1 {
		t.Errorf("got %v, %q", r.Items, r.Warnings)
	}
}

func TestAGlobalNameIsNotIgnoredInSilence(t *testing.T) {
	r := both(t, written(t, stdtar.Header{Typeflag: stdtar.TypeXGlobalHeader, PAXRecords: map[string]string{"path": "all"}}, stdtar.Header{Name: "a"}))
	if r.Items[0].Name != "a" || !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "global PAX header") }) {
		t.Errorf("got %v, %q", r.Items, r.Warnings)
	}
}
