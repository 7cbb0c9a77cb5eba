package ingest_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var asModel = ingest.Options{Format: ingest.FormatMPK}

func wantKey(t *testing.T, err error, key, message string) {
	t.Helper()
	issue := asIssue(t, err)
	if issue.Kind != key || !strings.HasPrefix(issue.Error(), key+": ") || !strings.Contains(issue.Message, message) ||
		!strings.Contains(string(issue.JSON()), `"message":"`+key+": ") {
		t.Errorf("got %v\nwant %s: ...%s...", issue, key, message)
	}
}

func TestModelFixtures(t *testing.T) {
	for _, f := range fixtures() {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			if f.key != "" {
				wantKey(t, refused(t, f.data, asModel), f.key, f.message)
			} else if _, result := extracted(t, f.data, asModel); len(result.Warnings) > 0 {
				t.Error(result.Warnings)
			}
		})
	}
}

func TestModelExtensionAndFile(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"m.mpk", "m.tgz", "m.tar", "m.gz", "m.TAR.GZ", "m.tar.gz.1"} {
		_, err := ingest.List(t.Context(), ingest.File(filepath.Join(dir, name)), asModel) // none exists
		wantKey(t, err, ingest.KindInvalidArchive, "must end in .tar.gz")
	}
	path := filepath.Join(dir, "m.tar.gz")
	_, err := ingest.List(t.Context(), ingest.File(path), asModel)
	wantKey(t, err, ingest.KindInvalidArchive, "")
	if !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
	testenv.Check(t, os.Mkdir(path, 0o755))
	_, err = ingest.List(t.Context(), ingest.File(path), asModel)
	wantKey(t, err, ingest.KindInvalidArchive, "folder")

	_, err = ingest.Extract(t.Context(), ingest.Bytes("m.tar.gz", modelWith()), writeFile(t, filepath.Join(dir, "file"), nil), asModel)
	wantKey(t, err, ingest.KindInvalidArchive, "")
}

func TestModelIsNeverGuessed(t *testing.T) {
	out, _ := extracted(t, modelWith(), ingest.Options{})
	archivetest.WantTree(t, out, tree{contract.Name: contract.Data, binary.Name: binary.Data})
}

func TestModelLimitsPassAtTheirValue(t *testing.T) {
	entries := []entry{contract, binary, file("c.json", "[[[]]]"), file("s.yaml", strings.Repeat("y", 100))}
	archive := modelOf(entries...)
	for name, value := range map[string]int{
		"max_archive_bytes": len(archive), "max_inflated_archive_bytes": len(archivetest.Tar(entries...)),
		"max_entry_bytes": 100, "max_entries": 4, "max_total_json_bytes": len(contract.Data) + 6,
	} {
		extracted(t, archive, ingest.Options{Format: "mpk", Limits: limits{name: int64(value)}})
		wantKey(t, refused(t, archive, ingest.Options{Format: "mpk", Limits: limits{name: int64(value - 1)}}), ingest.KindSizeLimitExceeded, name)
	}
	wantKey(t, refused(t, archive, ingest.Options{Format: "mpk", Limits: limits{"max_json_depth": 1}}), ingest.KindSchemaError, "deeper than 1")
	wantKey(t, refused(t, archive, ingest.Options{Format: "mpk", Limits: limits{"min_output_free_bytes": math.MaxInt64}}), ingest.KindSizeLimitExceeded, "min_output_free_bytes")
}

func TestModelLayoutAndOrder(t *testing.T) {
	sequence := `{"pipelines":[{"sequence":[` + stage(7, "z", `,"input":["first","decoder"]`) + "," + stage(7, "a", `,"input":"z"`) + "," + stage(2, "first", "") + `]},"not read"]}`
	out, result := extracted(t, modelOf(
		entry{Name: "m/deep/net.elf", Data: "elf", Mode: 0o4755}, file("m/run.py", "py"), file("m/pipeline_sequence.json", sequence), contract,
	), asModel)
	archivetest.WantTree(t, out, tree{
		"etc/": "", "lib/": "", "share/": "", "share/net.elf": "elf", "etc/net_mpk.json": contract.Data, "etc/pipeline_sequence.json": sequence,
	})
	if mode := modes(t, out)["share/net.elf"]; mode&^0o666 != 0 {
		t.Errorf("the mode is %v", mode)
	}
	const step = `{"configPath":"net_mpk.json","input":[%s],"kernel":"mla","name":%q,"pluginId":"processmla","processor":"MLA","sequence_id":%d}`
	wantText(t, result.JSON(), fmt.Sprintf(`{"contract":"etc/net_mpk.json","entries":[{"path":"share/net.elf","size":3},`+
		`{"path":"etc/pipeline_sequence.json","size":%d},{"path":"etc/net_mpk.json","size":14}],"sequence":[`+step+","+step+","+step+
		`],"skipped":[{"path":"m/run.py","reason":"not .json, .so or .elf"}],"warnings":[]}`,
		len(sequence), ``, "first", 2, `"first","decoder"`, "z", 7, `"z"`, "a", 7))
}

func TestFaultyStageConfigIsAWarning(t *testing.T) {
	_, result := extracted(t, modelWith(file("0_preproc.json", `{"a":1,"a":2}`)), asModel)
	wantText(t, []byte(strings.Join(result.Warnings, "\n")), `0_preproc.json:1:8: duplicate key "a"`)
}

func TestAnExecutableThatTheArchiveLacksIsAWarning(t *testing.T) {
	const plugins = `{"plugins":[{"resources":{"executable":"net.elf"}},{"resources":{"executable":"gone.elf"}},` +
		`{"resources":{"executable":"kernel_name_tbd"}},{"resources":null},7]}`
	_, result := extracted(t, modelOf(binary, file("mpk.json", plugins)), asModel)
	wantText(t, []byte(strings.Join(result.Warnings, "\n")), `the contract names "gone.elf", which the archive does not hold`)
}

func TestANearMissOfTheContractsNameIsHintedAt(t *testing.T) {
	for _, name := range []string{"net-mpk.json", "net.mpk.json", "MPK.json", "net_mpk.JSON", "net_mpk.json.txt"} {
		if issue := refused(t, modelOf(binary, file(name, contract.Data)), asModel); !strings.Contains(issue.RewriteHint, `"`+name+`" is the contract`) {
			t.Errorf("%s", issue.JSON())
		}
	}
}

func TestMoreLookAlikesThanTheContractsExamples(t *testing.T) {
	for _, r := range "\u2044\u2216\u29f5\u29f8\ufe68\u2025\u2100" {
		wantKey(t, refused(t, modelWith(file("a"+string(r)+"b.so", "")), asModel), ingest.KindPathTraversal, fmt.Sprintf("%U", r))
	}
}

func TestLargeModelWithRealJSON(t *testing.T) {
	files, want := tree{"compile.py": "py"}, tree{"etc/": "", "lib/": "", "share/": ""}
	add := func(folder, name, content string) {
		files[name] = content
		if folder != "" {
			want[folder+name] = content
		}
	}
	for name, content := range archivetest.Snapshot(t, testenv.Shared(t, "archive", "mpk-samples")) {
		if strings.HasSuffix(name, ".json") {
			add("etc/", name, content)
		}
	}
	add("share/", "efficientsam3_stage1_mla.elf", "elf")
	for i := 0; len(files) < 1400; i++ {
		class := [][2]string{{"etc/", ".json"}, {"etc/", ".json"}, {"lib/", ".so"}, {"share/", ".elf"}, {"", ".yaml"}}[i%5]
		add(class[0], fmt.Sprint("stage", i, class[1]), fmt.Sprintf(`{"stage":%d}`, i))
	}
	out, result := extracted(t, tool(t, folderOf(t, files), nil, "tar", "-czf", "-", "."), asModel)
	archivetest.WantTree(t, out, want)
	if result.Model.Contract != "etc/efficientsam3_mpk.json" || len(result.Entries)+len(result.Skipped) != 1400 || len(result.Warnings) > 0 {
		t.Errorf("contract %s, %d files, %d skipped, warnings %v", result.Model.Contract, len(result.Entries), len(result.Skipped), result.Warnings)
	}
}
