package resolve

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// methods returns the functions of a resource that stay in the package.
func (b *body) methods(def *syntax.TypeDef) []*model.Function {
	var functions []*model.Function
	for _, method := range def.Methods {
		if f := b.function(method, def, b.names); f != nil {
			functions = append(functions, f)
		}
	}
	return functions
}

// function resolves a function and enters it in names. It returns nil for one
// that is left out or has a fault.
func (b *body) function(def *syntax.Func, resource *syntax.TypeDef, names syntax.Scope) (f *model.Function) {
	b.try(func() { f = b.buildFunction(def, resource, names) })
	return f
}

func (b *body) buildFunction(def *syntax.Func, resource *syntax.TypeDef, names syntax.Scope) *model.Function {
	live := b.admits(def.Notes)
	f := &model.Function{
		Name: binaryName(def, resource), Kind: def.Kind, Accessor: def.Accessor, Async: def.Async,
		Notes: def.Notes.Notes, Pos: def.Name.Pos,
	}
	names.Define("name", syntax.Name{Text: f.Name, Pos: f.Pos})
	if resource != nil {
		f.Resource = b.named(syntax.Name{Text: resource.Name.Text, Pos: f.Pos}, live)
	}
	handle := func(kind model.Kind) *model.Type {
		return b.intern(&model.Type{Kind: kind, Elem: f.Resource, Pos: f.Pos})
	}
	if f.Kind == model.Method {
		f.Params = append(f.Params, model.Param{Name: "self", Type: handle(model.Borrow)})
	}
	for _, param := range def.Params {
		f.Params = append(f.Params, model.Param{Name: param.Name.Text, Type: b.value(param.Type, live)})
	}
	switch f.Result = b.value(def.Result, live); {
	case f.Result == nil:
		if f.Kind == model.Constructor {
			f.Result = handle(model.Own)
		}
	case b.traits[f.Result]&isFaulty != 0:
	case f.Kind == model.Constructor && (f.Result.Kind != model.Result || f.Result.Elem != handle(model.Own)):
		panic(def.Result.Pos.Errorf("a constructor returns nothing, or a result of its resource").
			WithHint("write result<%s, …> if it can fail", resource.Name.Text))
	case f.Accessor == model.Setter && (f.Result.Kind != model.Result || f.Result.Elem != nil):
		panic(def.Result.Pos.Errorf("a setter returns nothing, or a result without a value").WithHint("write result<_, …> if it can fail"))
	case live && b.traits[f.Result]&hasBorrow != 0:
		panic(def.Result.Pos.Errorf("%q returns a borrow", def.Name.Text).WithHint("a borrow lasts only for the call; return an owned handle"))
	}
	if !live {
		return nil
	}
	return f
}

func binaryName(def *syntax.Func, resource *syntax.TypeDef) string {
	accessor := [...]string{model.Getter: "[get]", model.Setter: "[set]"}[def.Accessor]
	switch def.Kind {
	case model.Constructor:
		return "[constructor]" + resource.Name.Text
	case model.Method:
		return "[method]" + accessor + resource.Name.Text + "." + def.Name.Text
	case model.Static:
		return "[static]" + accessor + resource.Name.Text + "." + def.Name.Text
	}
	return accessor + def.Name.Text
}
