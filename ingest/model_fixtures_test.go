package ingest_test

import (
	"archive/tar"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var fixturesDir = flag.String("fixtures", "", "write the model fixtures and their manifest into this `folder`")

const fixturesManifest = "fixtures_manifest.json"

// A fixture is a model archive, with the key and message that refuse it, if any do.
type fixture struct {
	name, key, message string
	data               []byte
}

func (f fixture) path() string {
	if f.key == "" {
		return "valid/" + f.name + ".tar.gz"
	}
	return "invalid/" + f.name + ".tar.gz"
}

var contract, binary = file("net_mpk.json", `{"plugins":[]}`), file("net.elf", "\x7fELF")

func modelOf(entries ...entry) []byte { return archivetest.StoredGzip(archivetest.Tar(entries...)) }

func modelWith(entries ...entry) []byte {
	return modelOf(append([]entry{contract, binary}, entries...)...)
}

func stage(id any, name, more string) string {
	return fmt.Sprintf(`{"sequence_id":%v,"name":%q,"pluginId":"processmla","configPath":"net_mpk.json","processor":"MLA","kernel":"mla"%s}`, id, name, more)
}

func modelRunning(stages ...string) []byte {
	return modelWith(file("pipeline_sequence.json", `{"pipelines":[{"sequence":[`+strings.Join(stages, ",")+`]}]}`))
}

func nested(depth int) []byte {
	return modelOf(binary, file("mpk.json", `{"plugins":`+strings.Repeat("[", depth-1)+strings.Repeat("]", depth-1)+"}"))
}

func numbered(count int, format string) (entries []entry) {
	for i := range count {
		entries = append(entries, file(fmt.Sprintf(format, i), "{}"))
	}
	return entries
}

func fixtures() []fixture {
	const invalid, traversal, schema = ingest.KindInvalidArchive, ingest.KindPathTraversal, ingest.KindSchemaError
	whole, one := archivetest.Tar(contract, binary), stage(1, "a", "")
	all := []fixture{
		{"least", "", "", modelWith()},
		{"shared_object_only", "", "", modelOf(file("mpk.json", contract.Data), file("k.so", "so"))},
		{"folders", "", "", modelOf(entry{Name: "./"}, entry{Name: "./a/"}, file("./a/mpk.json", contract.Data), file(`a\b\k.elf`, "elf"))},
		{"other_classes", "", "", modelWith(file("s.yaml", ""), file("X.JSON", "{"), file("libx.so.1", ""), file("._x_mpk.json", "\x00"))},
		{"two_members", "", "", slices.Concat(archivetest.StoredGzip(whole[:700]), archivetest.StoredGzip(whole[700:]), make([]byte, 512))},
		{"most_entries", "", "", modelWith(numbered(2046, "%d.yaml")...)},
		{"deepest_json", "", "", nested(64)},
		{"version_one", "", "", modelWith(file("manifest.json", `{"version":1}`), file("mpk_manifest.json", `{"version":"1"}`), file("c.json", `{"version":0.1}`))},
		{"fraction_slash", traversal, "U+2044", modelWith(file("a\u2044b.json", "{}"))},
		{"kernel_in_capitals", "", "", modelRunning(strings.Replace(one, `"mla"`, `"Buffer_Concat"`, 1))},

		{"empty_file", invalid, "", nil},
		{"no_entries", invalid, "no entries", modelOf()},
		{"not_gzip", invalid, "gzip", whole},
		{"not_tar", invalid, "", archivetest.StoredGzip([]byte(strings.Repeat("text ", 300)))},
		{"cut_short", invalid, "", modelWith()[:1200]},
		{"gzip_checksum", invalid, "", archivetest.Flip(modelWith(), -6)},
		{"header_checksum", invalid, "", archivetest.StoredGzip(archivetest.Flip(whole, 1030))},
		{"trailing_bytes", invalid, "", append(modelWith(), "trailing bytes"...)},
		{"member_after_padding", invalid, "", slices.Concat(modelWith(), make([]byte, 16), modelWith())},
		{"name_not_utf8", invalid, "UTF-8", modelWith(file("\xff.json", "{}"))},
		{"character_device", invalid, "device", modelWith(entry{Name: "d.so", Type: tar.TypeChar})},
		{"block_device", invalid, "device", modelWith(entry{Name: "d", Type: tar.TypeBlock})},
		{"fifo", invalid, "FIFO", modelWith(entry{Name: "f", Type: tar.TypeFifo})},
		{"unknown_type", invalid, "", modelWith(entry{Name: "u", Type: 'Z'})},
		{"duplicate", invalid, "twice", modelWith(file("./net.elf", "other"))},
		{"duplicate_skipped", invalid, "twice", modelWith(file("a/s.yaml", ""), file(`a\s.yaml`, ""))},
		{"one_destination", invalid, "etc/c.json", modelWith(file("a/c.json", "{}"), file("b/c.json", "{}"))},
		{"no_binary", invalid, ".elf or .so", modelOf(contract, file("net.lm", ""))},

		{"absolute", traversal, "absolute", modelWith(file("/etc/x.json", "{}"))},
		{"absolute_backslash", traversal, "absolute", modelWith(file(`\x.json`, "{}"))},
		{"parent", traversal, `".."`, modelWith(file("../x.json", "{}"))},
		{"parent_inside", traversal, `".."`, modelWith(file("a/../x.yaml", ""))},
		{"parent_backslash", traversal, `".."`, modelWith(file(`..\\x.json`, "{}"))},
		{"parent_two_slashes", traversal, `".."`, modelWith(file("..//x.json", "{}"))},
		{"parent_folder", traversal, `".."`, modelWith(entry{Name: "../"})},
		{"drive", traversal, "drive", modelWith(file("C:x.json", "{}"))},
		{"empty_name", traversal, "empty", modelWith(file("", "x"))},
		{"symlink", traversal, "symlink", modelWith(entry{Name: "l.so", Data: "net.elf", Type: tar.TypeSymlink})},
		{"hard_link", traversal, "hard link", modelWith(entry{Name: "l.so", Data: "net.elf", Type: tar.TypeLink})},

		{"nothing_required", schema, "no mpk.json", modelOf(file("_mpk.json", contract.Data))},
		{"contract_malformed", schema, "not valid JSON", modelOf(binary, file("mpk.json", "{"))},
		{"second_contract_malformed", schema, "not valid JSON", modelWith(file("z_mpk.json", "{} x"))},
		{"contract_without_plugins", schema, `"plugins"`, modelOf(binary, file("mpk.json", "{}"))},
		{"duplicate_key", schema, `duplicate key "plugins"`, modelOf(binary, file("mpk.json", `{"plugins":[],"plugins":[]}`))},
		{"duplicate_key_escaped", schema, `duplicate key "name"`, modelRunning(stage(1, "a", `,"n\u0061me":"b"`))},
		{"too_deep", schema, "deeper than 64", nested(65)},
		{"no_pipelines", schema, `"pipelines"`, modelWith(file("pipeline_sequence.json", `{"pipelines":[]}`))},
		{"no_stages", schema, `"sequence"`, modelRunning()},
		{"stage_not_object", schema, "object", modelRunning("1")},
		{"id_zero", schema, "sequence_id", modelRunning(stage(0, "a", ""))},
		{"id_fraction", schema, "sequence_id", modelRunning(stage(1.5, "a", ""))},
		{"id_text", schema, "sequence_id", modelRunning(stage(`"1"`, "a", ""))},
		{"id_too_large", schema, "sequence_id", modelRunning(stage(int64(1)<<31, "a", ""))},
		{"name_empty", schema, `"name"`, modelRunning(stage(1, "", ""))},
		{"name_twice", schema, "two stages", modelRunning(one, stage(2, "a", ""))},
		{"kernel_unknown", schema, `"warp"`, modelRunning(strings.Replace(one, `"mla"`, `"warp"`, 1))},
		{"config_outside", schema, "configPath", modelRunning(strings.Replace(one, "net_mpk", "../net_mpk", 1))},
		{"input_null", schema, `"input"`, modelRunning(stage(1, "a", `,"input":null`))},
		{"input_itself", schema, "earlier stage", modelRunning(stage(1, "a", `,"input":"a"`))},
		{"input_runs_later", schema, "earlier stage", modelRunning(stage(2, "a", ""), stage(1, "b", `,"input":["a"]`))},
		{"version_of_wrong_type", schema, `"version"`, modelWith(file("manifest.json", `{"version":1.5}`))},

		{"version_two", ingest.KindUnsupportedVersion, "version 2", modelWith(file("manifest.json", `{"version":2}`))},
		{"version_text", ingest.KindUnsupportedVersion, `"1.0"`, modelWith(file("mpk_manifest.json", `{"version":"1.0"}`))},
		{"too_many_entries", ingest.KindSizeLimitExceeded, "max_entries", modelWith(append(numbered(2046, "%d.yaml"), entry{Name: "d/"})...)},
	}
	for _, r := range "\uff0f\u2215\uff3c\uff0e\u2024\ufe52" {
		all = append(all, fixture{fmt.Sprintf("look_alike_%x", r), traversal, fmt.Sprintf("%U", r), modelWith(file("a"+string(r)+"b.json", "{}"))})
	}
	for _, key := range []string{"sequence_id", "name", "pluginId", "configPath", "processor", "kernel"} {
		all = append(all, fixture{"stage_lacks_" + key, schema, key, modelRunning(strings.Replace(one, `"`+key+`"`, `"other"`, 1))})
	}
	slices.SortFunc(all, func(a, b fixture) int { return strings.Compare(a.path(), b.path()) })
	return all
}

func TestFixturesMatchTheirManifest(t *testing.T) {
	files, listed := map[string][]byte{}, []any{}
	for _, f := range fixtures() {
		files[f.path()] = f.data
		listed = append(listed, map[string]any{
			"intent": cmp.Or(f.key, "accepted") + ": " + strings.ReplaceAll(f.name, "_", " "),
			"path":   f.path(), "sha256": fmt.Sprintf("%x", sha256.Sum256(f.data)), "size_bytes": len(f.data),
		})
	}
	manifest, err := json.MarshalIndent(map[string]any{"fixtures": listed, "format_version": 1, "generator": "ingest/model_fixtures_test.go"}, "", "  ")
	testenv.Check(t, err)
	files[fixturesManifest] = append(manifest, '\n')
	if *fixturesDir != "" {
		for name, data := range files {
			writeFile(t, filepath.Join(*fixturesDir, name), data)
		}
	}
	pinned, err := os.ReadFile(filepath.Join("testdata", fixturesManifest))
	if err != nil || string(pinned) != string(files[fixturesManifest]) {
		t.Errorf("the fixtures differ from testdata/%s (%v); -fixtures DIR writes them and a new manifest", fixturesManifest, err)
	}
}
