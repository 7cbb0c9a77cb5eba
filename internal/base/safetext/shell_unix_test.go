//go:build unix

package safetext_test

import (
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestAShellReadsACommandAsItsWords(t *testing.T) {
	words := []string{"", "plain-1.0/a=b", "two words", "it's", "$(echo x)`echo y`", "*", "~", "a;b", "é\\", "line\nbreak'", "\x1b[2J7\xff"}
	line := safetext.Command(append([]string{"printf", `%s\0`}, words...)...)
	if safetext.Line(line) != line {
		t.Errorf("%q is not safe to show", line)
	}
	if got := testenv.Must(testenv.Command(t, "bash", "-c", line).Output()); string(got) != strings.Join(words, "\x00")+"\x00" {
		t.Errorf("%s printed %q", line, got)
	}
}
