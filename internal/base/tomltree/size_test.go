package tomltree

import (
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

func TestOnlyTheStructureOfOneStatementCounts(t *testing.T) {
	many := strings.Repeat("1,", MaxParts)
	for form, refused := range map[string]bool{
		`k = [MANY]`:               true,
		"k = [\n# ]\n']',\nMANY]":  true,
		`k = ["""a"""", MANY]`:     true,
		`k = ['\', MANY]`:          true,
		`k = ["\"MANY"]`:           false,
		"k = ['''\nMANY''']# MANY": false,
	} {
		if fault := CheckParts(&diag.Source{Text: strings.ReplaceAll(form, "MANY", many)}); (fault != nil) != refused {
			t.Errorf("%s: %v", form, fault)
		}
	}
	if fault := CheckParts(&diag.Source{Text: strings.Repeat("k = [1, 2]\n", MaxParts)}); fault != nil {
		t.Error(fault)
	}
}
