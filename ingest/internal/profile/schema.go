package profile

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A reader checks one document against its schema. It keeps going after a
// fault, with zero values, so that one run reports them all.
type reader struct{ faults []error }

// An object is a JSON object whose keys are known to be the schema's.
type object struct {
	*reader
	strictjson.Value
}

func (r *reader) fault(at strictjson.Value, format string, args ...any) {
	r.faults = append(r.faults, at.Errorf(format, args...))
}

// object checks the keys of v, which may be missing. Both lists are separated by spaces.
func (r *reader) object(v strictjson.Value, what, required, optional string) object {
	if !v.IsObject() {
		if v.Exists() {
			r.fault(v, "%s must be an object", what)
		}
		return object{r, strictjson.Value{}}
	}
	known := strings.Fields(required + " " + optional)
	misspelt := map[string]bool{}
	for key, member := range v.Members() {
		if slices.Contains(known, key) {
			continue
		}
		if likely := diag.Suggest(key, known); likely != "" {
			misspelt[likely] = true
			r.fault(member, "unknown key %q in %s; did you mean %q?", key, what, likely)
		} else {
			r.fault(member, "unknown key %q in %s", key, what)
		}
	}
	for key := range strings.FieldsSeq(required) {
		if !v.Get(key).Exists() && !misspelt[key] {
			r.fault(v, "%s lacks %q", what, key)
		}
	}
	return object{r, v}
}

func (o object) child(key, required, optional string) object {
	return o.object(o.Get(key), `"`+key+`"`, required, optional)
}

func (o object) integer(key string, least, fallback int64) int64 {
	v := o.Get(key)
	n, ok := v.Int()
	if !v.Exists() {
		return fallback
	}
	if !ok || n < least {
		o.fault(v, "%q must be an integer of at least %d", key, least)
	}
	return n
}

// flag returns a boolean, which is true when left out.
func (o object) flag(key string) bool {
	v := o.Get(key)
	value, ok := v.Bool()
	if v.Exists() && !ok {
		o.fault(v, "%q must be true or false", key)
	}
	return value || !ok
}

// A textRule describes the strings that a key may hold.
type textRule struct {
	want  string
	holds func(string) bool
}

func oneOf(values ...string) textRule {
	return textRule{`"` + strings.Join(values, `" or "`) + `"`, func(s string) bool { return slices.Contains(values, s) }}
}

func ofLength(least, most int, want string) textRule {
	return textRule{want, func(s string) bool { n := utf8.RuneCountInString(s); return least <= n && n <= most }}
}

func (r *reader) textOf(v strictjson.Value, key string, rule textRule) string {
	text, ok := v.Text()
	if v.Exists() && (!ok || !rule.holds(text)) {
		r.fault(v, "%q must be %s", key, rule.want)
		return ""
	}
	return text
}

func (o object) text(key string, rule textRule) string { return o.textOf(o.Get(key), key, rule) }

// list returns the elements of an array that must not be empty.
func (o object) list(key string) []strictjson.Value {
	v := o.Get(key)
	if v.Exists() && !v.First().Exists() {
		o.fault(v, "%q must be a non-empty array", key)
	}
	return slices.Collect(v.Elements())
}

func (o object) texts(key string, rule textRule) (texts []string) {
	for _, element := range o.list(key) {
		texts = append(texts, o.textOf(element, key, rule))
	}
	return texts
}
