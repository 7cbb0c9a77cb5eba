package host

import (
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
)

func TestBadDescriptionsAreRefused(t *testing.T) {
	for _, info := range []plugins.Info{
		{}, {Name: "../x"}, {Name: "a/b"}, {Name: "-x"}, {Name: "Upper"}, {Name: "zip"}, {Name: strings.Repeat("n", 65)},
		{Name: "a", Version: "\x1b[2J"}, {Name: "a", Description: "two\nlines"}, {Name: "a", Description: strings.Repeat("d", 201)},
		{Name: "a", Extensions: []string{"zst"}}, {Name: "a", Extensions: []string{".ZST"}}, {Name: "a", Extensions: []string{""}},
		{Name: "a", Magic: []plugins.Magic{{}}}, {Name: "a", Magic: []plugins.Magic{{Offset: sniffBytes, Bytes: []byte{1}}}},
		{Name: "a", Magic: []plugins.Magic{{Offset: -1, Bytes: []byte{1}}}},
	} {
		if checkInfo(info) == nil {
			t.Errorf("accepted %+v", info)
		}
	}
	iso := plugins.Info{Name: "iso-9660", Extensions: []string{".iso"}, Magic: []plugins.Magic{{Offset: 32769, Bytes: []byte("CD001")}}}
	if err := checkInfo(iso); err != nil {
		t.Error(err)
	}
}
