package syntax

import "github.com/midenpkg/midenpkg/wit/internal/model"

// A Scope holds names that must differ, by model.UniqueKey.
type Scope map[string]string

// Define adds a name, and panics with a diagnostic if it clashes with another.
func (s Scope) Define(noun string, name Name) {
	key := model.UniqueKey(name.Text)
	switch earlier, taken := s[key]; {
	case !taken:
		s[key] = name.Text
	case earlier == name.Text:
		panic(name.Pos.Errorf("%s %q is defined twice", noun, name.Text))
	default:
		panic(name.Pos.Errorf("%s %q clashes with %q", noun, name.Text, earlier).
			WithHint("names must differ in more than case, hyphens and the kind of function"))
	}
}

func checkDistinct(noun string, members []Member) {
	if len(members) < 2 {
		return
	}
	names := make(Scope, len(members))
	for _, m := range members {
		names.Define(noun, m.Name)
	}
}
