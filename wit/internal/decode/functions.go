package decode

import (
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// checkFunction holds a function's type to what its name promises.
func (v *validator) checkFunction(side *side, e *extern) {
	require := func(ok bool, rule string) {
		if !ok {
			panic(e.at.fault("%.80q must %s", e.text, rule))
		}
	}
	params, result := e.typ.params(), e.typ.result()
	resource := side.byText[e.resource]
	isHandle := func(d *definition, kind model.Kind) bool {
		return d != nil && d.kind == kind && d.members[0].typ == resource.typ
	}
	if e.kind != model.Freestanding {
		require(resource != nil && resource.sort == wire.SortType && resource.bound == nil, "follow the declaration of its resource")
		e.owner = resource
	}
	if e.kind == model.Constructor || e.accessor != model.NoAccessor {
		require(!e.typ.async, "not be async")
	}
	switch e.kind {
	case model.Constructor:
		require(isHandle(success(result), model.Own), "return an own handle to its resource, or a result of one")
	case model.Method:
		require(len(params) > 0 && params[0].name == "self" && isHandle(params[0].typ, model.Borrow),
			`begin with the parameter "self", a borrow of its resource`)
		params = params[1:]
	}
	switch e.accessor {
	case model.Getter:
		require(len(params) == 0 && success(result) != nil, "take no parameters and return a value")
	case model.Setter:
		require(len(params) == 1 && success(result) == nil, "take one parameter and return no value")
		getter := side.byText[strings.Replace(e.text, "[set]", "[get]", 1)]
		require(getter != nil, "follow its getter")
		require(v.equal(e.at, params[0].typ, success(getter.typ.result())), "take the type that its getter returns")
	}
}

// success returns the type of the value that a function with result d gives
// when all goes well, or nil.
func success(d *definition) *definition {
	if d != nil && d.kind == model.Result {
		return d.members[0].typ
	}
	return d
}

// equal compares by structure, as the component model does.
func (v *validator) equal(at place, a, b *definition) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	if a.kind != b.kind || a.length != b.length || a.resource != b.resource || len(a.members) != len(b.members) {
		return false
	}
	for i, m := range a.members {
		v.budget.spend(at, memberWeight+int64(len(m.name)))
		if m.name != b.members[i].name || !v.equal(at, m.typ, b.members[i].typ) {
			return false
		}
	}
	return true
}
