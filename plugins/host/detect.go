package host

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// sniffBytes is how much of an archive's start a format's magic may lie in.
// It reaches the volume descriptor of an ISO image.
const sniffBytes = 64 << 10

// Detect tells an archive's format by its content, then by its extension. It
// runs no plugin. If none fits, the error matches [ErrUnknownFormat].
func Detect(source Source) (*Plugin, error) {
	archive, err := source.section()
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(archive.Size(), sniffBytes))
	if _, err := archive.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	all, _, _ := List() // a broken store must not stop the built-in formats
	var best *Plugin
	bestFit := make([]int, 4)
	for _, plugin := range all {
		if fit := plugin.fit(head, strings.ToLower(source.Name)); slices.Compare(fit, bestFit) > 0 {
			best, bestFit = plugin, fit
		}
	}
	if byContent := bestFit[0] > 0; byContent {
		return best, nil
	}
	if best == nil || best.BuiltIn {
		if isOldTar(head) || best == nil && isEmptyTar(head, archive.Size()) { // neither has a magic; zeros named .zip are a failed download
			return Find("tar")
		}
		if kind := foreignKind(head); kind != "" {
			return nil, diag.WithHint(fmt.Errorf("%w: this is %s data", ErrUnknownFormat, kind),
				"install a plugin for it; see `midenpkg plugin --help`")
		}
	}
	if best == nil {
		return nil, diag.WithHint(ErrUnknownFormat, "name it with --format: %s", strings.Join(names(all), ", "))
	}
	return best, nil
}

// fit ranks a plugin for an archive, most telling criterion first. So an
// installed plugin takes over from a built-in one only by a longer extension.
func (p *Plugin) fit(head []byte, name string) []int {
	magic, extension, builtIn := 0, 0, 0
	for _, m := range p.Magic {
		if m.Offset >= 0 && m.Offset <= len(head) && bytes.HasPrefix(head[m.Offset:], m.Bytes) {
			magic = max(magic, len(m.Bytes))
		}
	}
	for _, ending := range p.Extensions {
		if strings.HasSuffix(name, ending) {
			extension = max(extension, len(ending))
		}
	}
	if p.BuiltIn && magic+extension > 0 {
		builtIn = 1
	}
	return []int{min(magic, 1), extension, builtIn, magic}
}

// isOldTar reports whether head starts with a block that has a tar header's checksum.
func isOldTar(head []byte) bool {
	const block, field, fieldEnd = 512, 148, 156
	if len(head) < block {
		return false
	}
	sum := (fieldEnd - field) * int(' ')
	for _, b := range slices.Concat(head[:field], head[fieldEnd:block]) {
		sum += int(b)
	}
	return strings.TrimLeft(strings.Trim(string(head[field:fieldEnd]), " \x00"), "0") == fmt.Sprintf("%o", sum)
}

// isEmptyTar reports whether a whole file is a tar's end marker and padding.
func isEmptyTar(head []byte, size int64) bool {
	return size >= 1024 && size%512 == 0 && int64(bytes.Count(head, []byte{0})) == size
}

// foreignKind names well-known formats that are not built in.
func foreignKind(head []byte) string {
	for _, known := range [][2]string{
		{"\x28\xb5\x2f\xfd", "Zstandard"}, {"\xfd7zXZ\x00", "xz"}, {"BZh", "bzip2"},
		{"7z\xbc\xaf\x27\x1c", "7-Zip"}, {"Rar!\x1a\x07", "RAR"}, {"\x04\x22\x4d\x18", "LZ4"},
	} {
		if bytes.HasPrefix(head, []byte(known[0])) {
			return known[1]
		}
	}
	return ""
}

func names(all []*Plugin) (list []string) {
	for _, plugin := range all {
		list = append(list, plugin.Name)
	}
	return list
}
