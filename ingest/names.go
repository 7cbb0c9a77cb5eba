package ingest

import (
	"maps"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/ingest/internal/codepage"
	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
	"github.com/midenpkg/midenpkg/plugins"
)

// maxSampleBytes is how much of an archive's names a guess at their encoding rests on.
const maxSampleBytes = 32 << 10

const codeNotUTF8 = codePathPolicy + uint32(pathpolicy.NotUTF8)

// compatPolicy is the profile's policy with the repairs of [Options.Compat].
func (j *job) compatPolicy() pathpolicy.Policy {
	policy := j.profile.Paths
	policy.RejectAbsolute, policy.RejectParent, policy.CollapseEmpty = false, false, true
	if j.result.Format == formatZip || runtime.GOOS == "windows" {
		policy.RejectBackslash = false
	}
	policy.KeepBackslash = policy.RejectBackslash
	return policy
}

// isDeclaredUTF8 reports whether the archive itself says that a name is UTF-8, and it is.
func (j *job) isDeclaredUTF8(name string, features plugins.Features) bool {
	if j.result.Format == formatZip {
		return features&plugins.LegacyName == 0 && utf8.ValidString(name)
	}
	return features&plugins.PAX != 0 && utf8.ValidString(name)
}

// decode turns a name or a link into UTF-8, if the options say how. It comes
// before any splitting, as a character's second byte may be that of a backslash.
func (r *profileRules) decode(name string, features plugins.Features) (string, error) {
	isUTF8, page := utf8.ValidString(name), r.encoding
	switch {
	case page != nil && !r.isDeclaredUTF8(name, features):
	case isUTF8 || !r.options.Compat:
		return name, nil
	default:
		if r.guessedEncoding == nil {
			r.guessedEncoding, _ = r.guessEncoding()
		}
		page = r.guessedEncoding
	}
	text, ok := page.Decode(name)
	switch {
	case !ok:
		return "", newIssue(codeNotUTF8, name, "the name is not valid in the encoding %s", page.Name).hint("name the right one with --encoding")
	case page == r.guessedEncoding:
		r.warnOnce("names that are not UTF-8 were read as %s, as in %.200q; that is a guess, and --encoding names another", page.Name, text)
	case isUTF8 && text != name:
		r.warnOnce("%.200q is valid UTF-8 too, but was read in %s, as %.200q", name, page.Name, text)
	}
	return text, nil
}

// guessEncoding lists the archive and returns the likeliest encoding of the
// names that are not UTF-8. It is mixed if other names are better left as UTF-8.
func (j *job) guessEncoding() (page *codepage.Page, mixed bool) {
	invalid, valid := j.sampleNames()
	page = codepage.Guess(invalid)
	return page, slices.ContainsFunc(valid, func(name string) bool { return !page.Suits(name) })
}

// sampleNames returns the distinct segments of names that are neither ASCII nor
// declared to be UTF-8. It stops quietly at a fault, which the real reading reports.
func (j *job) sampleNames() (invalid, valid []string) {
	limits := newCaps(j)
	options := limits.hostOptions()
	options.SkipContent, options.Lenient = true, true
	reader, err := j.plugin.Open(j.ctx, j.archive, options)
	if err != nil {
		return nil, nil
	}
	defer reader.Close()
	samples, room := map[bool]map[string]bool{false: {}, true: {}}, map[bool]int{false: maxSampleBytes, true: maxSampleBytes}
	for room[false] > 0 {
		entry, err := reader.Next()
		if err != nil {
			break
		}
		for segment := range strings.SplitSeq(entry.Name+"/"+entry.Link, "/") {
			isUTF8 := utf8.ValidString(segment)
			isASCII := isUTF8 && utf8.RuneCountInString(segment) == len(segment)
			if !isASCII && room[isUTF8] > 0 && !samples[isUTF8][segment] && !j.isDeclaredUTF8(segment, entry.Features) {
				samples[isUTF8][strings.Clone(segment)] = true
				room[isUTF8] -= len(segment)
			}
		}
	}
	return slices.Collect(maps.Keys(samples[false])), slices.Collect(maps.Keys(samples[true]))
}

func (r *profileRules) checkName(name string, isFolder bool) (pathpolicy.Path, error) {
	path, violation := r.paths.Apply(name, isFolder)
	switch {
	case violation != pathpolicy.None:
		return path, r.pathIssue(name, isFolder, violation)
	case !r.paths.RejectNonUTF8 && !utf8.ValidString(name):
		r.warnOnce("names that are not UTF-8 were read as cp437, as in %.200q; if that is wrong, name their encoding with --encoding", path.Shown)
	case r.options.Compat && name[0] == '/' && path.Clean != "":
		r.warnOnce("absolute names, such as %.200q, lose their leading slash", name)
	}
	return path, nil
}

func (r *profileRules) pathIssue(name string, isFolder bool, violation pathpolicy.Violation) *Issue {
	issue := newIssue(codePathPolicy+uint32(violation), name, "the path %s", r.paths.Describe(violation))
	compat := r.compatPolicy()
	switch _, remaining := compat.Apply(name, isFolder); {
	case violation == pathpolicy.NotUTF8:
		return issue.curedBy(cureEncoding).hint("name the encoding of the names with --encoding, or pass --compat to have it guessed")
	case remaining == pathpolicy.None:
		return issue.curedBy(cureCompat).hint("pass --compat to read such names as other tools do")
	case violation == pathpolicy.Absolute, violation == pathpolicy.Parent:
		return issue.hint("make the archive again from inside its top folder, with relative names")
	}
	return issue
}
