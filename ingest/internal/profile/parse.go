package profile

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
)

const (
	profileSchema = "x07.arch.archive.profile@0.1.0"
	indexSchema   = "x07.arch.archive.index@0.1.0"
	kindSuffix    = "_v1" // a profile's kind is its format and this
)

var (
	idRule    = textRule{`1 to 128 letters, digits, ".", "_" or "-", starting with a letter or digit`, isID}
	pathRule  = textRule{`a path of at most 1024 characters from the project's root, without ".."`, isProjectPath}
	kindRule  = oneOf("tar_v1", "tgz_v1", "zip_v1")
	worldRule = oneOf("solve-pure", "solve-fs", "solve-rr", "solve-kv", "solve-full", "run-os", "run-os-sandboxed")
)

func isID(id string) bool {
	const alphanumeric = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	return id != "" && len(id) <= 128 && strings.Contains(alphanumeric, id[:1]) && strings.Trim(id, alphanumeric+"._-") == ""
}

func isProjectPath(name string) bool {
	segments := strings.Split(strings.ReplaceAll(name, `\`, "/"), "/")
	return len([]rune(name)) <= 1024 && segments[0] != "" && !strings.Contains(segments[0], ":") && !slices.Contains(segments, "..")
}

func parseProfile(r *reader, root strictjson.Value) *Profile {
	top := r.object(root, "the profile", "schema_version id v kind path_policy limits", "format_opts")
	top.text("schema_version", oneOf(profileSchema))
	top.integer("v", 1, 1)
	p := &Profile{ID: top.text("id", idRule), Format: strings.TrimSuffix(top.text("kind", kindRule), kindSuffix)}

	paths := top.child("path_policy", "mode reject_non_utf8 reject_absolute reject_parent reject_backslash", "max_path_bytes max_segment_bytes")
	paths.text("mode", oneOf("posix_strict_v1"))
	p.Paths = pathpolicy.Policy{
		RejectNonUTF8:   paths.flag("reject_non_utf8"),
		RejectAbsolute:  paths.flag("reject_absolute"),
		RejectParent:    paths.flag("reject_parent"),
		RejectBackslash: paths.flag("reject_backslash"),
		MaxPathBytes:    paths.integer("max_path_bytes", 0, defaultMaxPathBytes),
		MaxSegmentBytes: paths.integer("max_segment_bytes", 0, defaultMaxSegmentBytes),
	}

	required := []string{MaxEntries, MaxTotalOutBytes, MaxFileBytes}
	optional := []string{MaxLinkBytes, MaxInflateOutBytes, MaxInflateRatioX100}
	limits := top.child("limits", strings.Join(required, " "), strings.Join(optional, " "))
	p.Limits = map[string]int64{MaxLinkBytes: defaultMaxLinkBytes}
	for _, name := range slices.Concat(required, optional) {
		p.Limits[name] = limits.integer(name, 0, p.Limits[name])
	}

	options := top.child("format_opts", "", "tar_allow_pax tar_allow_gnu_longname")
	p.AllowPAX, p.AllowGNULongName = options.flag("tar_allow_pax"), options.flag("tar_allow_gnu_longname")
	return p
}

type index struct {
	entries   []indexEntry
	defaultID string
}

type indexEntry struct {
	id, path, budget string
	kinds            []string
	at               strictjson.Value
}

func parseIndex(r *reader, root strictjson.Value) index {
	top := r.object(root, "the index", "schema_version profiles", "defaults")
	top.text("schema_version", oneOf(indexSchema))
	var idx index
	listed := map[string]bool{}
	for _, element := range top.list("profiles") {
		entry := parseIndexEntry(r, element)
		if entry.id != "" && listed[entry.id] {
			r.fault(element.Get("id"), "profile %q is listed twice", entry.id)
		}
		listed[entry.id] = true
		idx.entries = append(idx.entries, entry)
	}
	defaults := top.child("defaults", "", "default_profile_id")
	idx.defaultID = defaults.text("default_profile_id", idRule)
	if idx.defaultID != "" && !listed[idx.defaultID] {
		r.fault(defaults.Get("default_profile_id"), "the default profile %q is not listed", idx.defaultID)
	}
	return idx
}

func parseIndexEntry(r *reader, v strictjson.Value) indexEntry {
	o := r.object(v, `an element of "profiles"`, "id profile_path worlds_allowed kinds_allowed ops_allowed budget_profile_id", "description")
	o.text("description", ofLength(0, 512, "a string of at most 512 characters"))
	o.texts("worlds_allowed", worldRule)
	o.texts("ops_allowed", ofLength(1, 256, "strings of 1 to 256 characters"))
	return indexEntry{
		id:     o.text("id", idRule),
		path:   strings.ReplaceAll(o.text("profile_path", pathRule), `\`, "/"),
		budget: o.text("budget_profile_id", idRule),
		kinds:  o.texts("kinds_allowed", kindRule),
		at:     v,
	}
}
