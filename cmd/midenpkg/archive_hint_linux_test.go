package main

import (
	"errors"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// TestEveryOrdinaryArchiveIsAtMostOneHintAway makes each archive with the real
// tools, and types whatever command the hint gives.
func TestEveryOrdinaryArchiveIsAtMostOneHintAway(t *testing.T) {
	const extract = "midenpkg archive extract x -C out"
	for name, c := range map[string]struct {
		tools, make string
		command     string // extract unless set
		flags       string // that the hint adds
		check       string
	}{
		"tar of find": {"tar gzip find", "mkdir p; echo a >p/a; find p | tar czf x -T -", "", "", "grep a out/p/a"},
		"appended":    {"tar", "echo a >a; tar cf x a; echo b >a; tar rf x a", "", "--compat", "grep b out/a"},
		"symlink": {"tar gzip", "mkdir l; echo so >l/x.so.1; ln -s x.so.1 l/x.so; tar czf x l", "", "--links keep",
			`test "$(readlink out/l/x.so)" = x.so.1`},
		"GBK":       {"zip", `mkdir d; cd d; echo x >$'\313\265\303\367\316\304\274\376.txt'; LC_ALL=C zip -q - * >../x`, "", "--encoding gbk", "test -f out/说明文件.txt"},
		"Shift JIS": {"zip", `mkdir d; cd d; echo x >$'\210\352\227\227\225\\.txt'; LC_ALL=C zip -qr - . >../x`, "", "--encoding shift_jis", "test -f out/一覧表.txt"},
		"Latin-1":   {"tar", `echo x >$'caf\351'; tar cf x caf*`, "", "--encoding windows-1252", "test -f out/café"},
		"mixed":     {"tar", `echo x >$'caf\351'; echo x >café2; tar cf x caf*`, "", "--compat", "test -f out/café -a -f out/café2"},
		"after zip": {"zip", "echo hi >f; zip -q t.zip f; (cat t.zip; echo junk) >x", "", "", "cmp f out/f"},
		"script":    {"zip", "echo hi >f; zip -q t.zip f; (echo '#!/bin/sh'; cat t.zip) >x", "", "", "cmp f out/f"},
		"after tgz": {"tar gzip", "echo hi >f; (tar cz f; echo) >x", "", "", "cmp f out/f"},
		"backslash": {"tar", `mkdir u; echo x >'u/a\x2db.slice'; ln -s 'a\x2db.slice' u/l; tar cf x u`, "", "--compat --links keep", `test -f 'out/u/a\x2db.slice' -a -f out/u/l`},
		"slashes":   {"tar", "mkdir p; echo x >p/a; tar cf x p//a", "", "--compat", "cmp p/a out/p/a"},
		"zeros":     {"tar gzip", "truncate -s 16M z; tar czf x z", "", "", "cmp z out/z"},
		"bzip2":     {"zip", "seq 1000 >f; zip -q -Z bzip2 x.zip f; mv x.zip x", "", "", "cmp f out/f"},
		"end block": {"tar", "echo hi >a; tar cf t a; (head -c 1836 t; printf junk; head -c 208 /dev/zero) >x", "", "", "cmp a out/a"},
		"sparse": {"tar", "truncate -s 1200M big; tar Scf x big", "", "--limit max_file_bytes=1200MiB --limit max_total_out_bytes=1200MiB",
			"midenpkg archive list x | grep 'an extraction needs --limit max_file_bytes=1200MiB --limit max_total'"},
		"several caps": {"tar gzip", "truncate -s 40M z; tar czf x z", "midenpkg archive tree x --limit max_file_bytes=1MiB --limit=max_total_out_bytes=1",
			`--limit max_file_bytes=40MiB --limit max_inflate_ratio_x100=\d+ --limit max_total_out_bytes=40MiB`, ":"},
		"odd name": {"tar", `echo a >a; tar cf "./-it's \$x" a; tar rf "./-it's \$x" a`, `midenpkg archive extract -C 'o ut' -- "-it's \$x"`, "--compat -- .*", "cmp a 'o ut/a'"},
		"build": {"tar", "midenpkg init p >/dev/null; midenpkg build p -o folder.mpkg; tar cf x p; tar rf x p/manifest.toml", "midenpkg build x -o x.mpkg",
			"--compat", "cmp x.mpkg folder.mpkg"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for tool := range strings.FieldsSeq(c.tools + " grep cmp") {
				testenv.Tool(t, tool)
			}
			dir, settings := t.TempDir(), t.TempDir()
			run := func(script string) (string, error) {
				cmd := testenv.Command(t, "bash", "-ec", script)
				cmd.Dir, cmd.Env = dir, append(cmd.Env, home.Variable+"="+settings)
				output, err := cmd.CombinedOutput()
				return string(output), err
			}
			mustRun := func(script string) {
				if output, err := run(script); err != nil {
					t.Fatalf("%s: %v\n%s", script, err, output)
				}
			}
			mustRun(c.make)
			if c.command == "" {
				c.command = extract
			}
			output, err := run(c.command)
			if exit, ok := errors.AsType[*exec.ExitError](err); ok && (exit.ExitCode() != 1 || c.flags == "") {
				t.Fatalf("%v\n%s", err, output)
			}
			if c.flags != "" {
				hinted := regexp.MustCompile(`hint: .*run: (midenpkg .* ` + c.flags + ")\n").FindStringSubmatch(output)
				if hinted == nil {
					t.Fatalf("no hint adds %s:\n%s", c.flags, output)
				}
				mustRun(hinted[1])
			}
			mustRun(c.check)
		})
	}
}
