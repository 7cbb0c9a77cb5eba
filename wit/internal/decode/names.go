package decode

import (
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A name is what something is imported or exported as: a label, a function of
// a resource, an accessor, or the full name of an interface or world.
type name struct {
	text string

	kind     model.FunctionKind
	accessor model.Accessor
	resource string
	label    string

	// id is what text names, or what a label is said to implement.
	id         *qualifiedName
	implements bool
	externalID *string
}

type qualifiedName struct {
	pkg  model.PackageName
	item string
}

func (n *name) isQualified() bool { return n.id != nil && !n.implements }

func (n *name) isLabel() bool { return n.text == n.label }

func checkLabel(at place, s string) string {
	if !model.IsLabel(s) {
		panic(at.fault("%.80q is not in kebab case", s).
			withHint("a name begins with a letter, and is words joined by hyphens, each all in lower or all in upper case"))
	}
	return s
}

func checkVersion(at place, s string) string {
	if _, err := semreq.ParseVersion(s); err != nil {
		panic(at.fault("%.80q is not a semantic version such as 1.2.0", s))
	}
	return s
}

// A nameSet maps what must be unique about names to the way they were written.
type nameSet map[string]string

func (s nameSet) claim(at place, text string) {
	key := model.UniqueKey(text)
	if earlier, taken := s[key]; taken {
		fault := at.fault("%.80q conflicts with the earlier %.80q", text, earlier)
		if text != earlier {
			fault.Hint = "names must differ in more than case, hyphens and the words in brackets"
		}
		panic(fault)
	}
	s[key] = text
}

func (r *reader) name(field string) (name, place) {
	form := r.byte(field)
	if form > wire.NameWithOptions {
		panic(r.last.fault("0x%02x does not begin a name", form))
	}
	n := name{text: r.string(field)}
	at := r.last
	var options [wire.NumOptions]*string
	if form == wire.NameWithOptions {
		for range r.count("name options", len(options)) {
			which := int(r.byte("name option"))
			if which >= len(options) || options[which] != nil {
				panic(r.last.fault("option %d is unknown or repeated", which))
			}
			options[which] = new(r.string("name option"))
		}
	}
	implements, versionSuffix := options[wire.OptionImplements], options[wire.OptionVersionSuffix]
	n.externalID = options[wire.OptionExternalID]

	switch {
	case implements != nil:
		n.label = checkLabel(at, n.text)
		n.id, n.implements = parseQualified(at, *implements, versionSuffix), true
	case strings.Contains(n.text, ":"):
		n.id = parseQualified(at, n.text, versionSuffix)
	case versionSuffix != nil:
		panic(at.fault("%.80q has a version suffix but no version", n.text))
	default:
		n.parsePlain(at)
	}
	return n, at
}

func (n *name) parsePlain(at place) {
	rest := n.text
	cut := func(prefix string) (found bool) {
		rest, found = strings.CutPrefix(rest, prefix)
		return found
	}
	switch {
	case cut("[constructor]"):
		n.kind, n.resource = model.Constructor, checkLabel(at, rest)
		return
	case cut("[method]"):
		n.kind = model.Method
	case cut("[static]"):
		n.kind = model.Static
	}
	switch {
	case cut("[get]"):
		n.accessor = model.Getter
	case cut("[set]"):
		n.accessor = model.Setter
	}
	if n.kind != model.Freestanding {
		var found bool
		if n.resource, rest, found = strings.Cut(rest, "."); !found {
			panic(at.fault(`%.80q lacks the "." between resource and function`, n.text))
		}
		checkLabel(at, n.resource)
	}
	n.label = checkLabel(at, rest)
}

func parseQualified(at place, text string, versionSuffix *string) *qualifiedName {
	path, version, versioned := strings.Cut(text, "@")
	namespace, rest, _ := strings.Cut(path, ":")
	pkg, item, found := strings.Cut(rest, "/")
	if !found {
		panic(at.fault("%.80q is not of the form namespace:package/name", text))
	}
	for _, part := range [...]string{namespace, pkg} {
		if checkLabel(at, part) != strings.ToLower(part) {
			panic(at.fault("the package in %.80q is not in lower case", text))
		}
	}
	if versionSuffix != nil {
		full := checkVersion(at, version+*versionSuffix)
		if *versionSuffix == "" || version != compatiblePrefix(full) {
			panic(at.fault("%.80q and the suffix %.80q do not split the version where compatibility ends", text, *versionSuffix))
		}
		version = full
	} else if versioned {
		checkVersion(at, version)
	}
	return &qualifiedName{model.PackageName{Namespace: namespace, Name: pkg, Version: version}, checkLabel(at, item)}
}

// compatiblePrefix returns the part that all compatible versions have in common.
func compatiblePrefix(version string) string {
	version, _, _ = strings.Cut(version, "+")
	if strings.Contains(version, "-") {
		return version
	}
	numbers := strings.Split(version, ".")
	for i, number := range numbers {
		if number != "0" {
			return strings.Join(numbers[:i+1], ".")
		}
	}
	return version
}
