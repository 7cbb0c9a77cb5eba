package maspmeta

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/masp"
)

// These undo the String methods of package masp.

// maxDiscriminantDigits is the length of the largest 128-bit number.
const maxDiscriminantDigits = 39

func (s *scanner) signature() *masp.Signature {
	signature := &masp.Signature{}
	switch {
	case !s.accept("extern"):
	case s.accept("name"):
		s.expect("(")
		signature.Convention, signature.ConventionName = masp.Extern, s.name()
		s.expect(")")
	default:
		var err error
		signature.Convention, err = choose("calling convention", s.name(), masp.KernelCall)
		s.fail(err)
	}
	s.expect("fn")
	signature.Params = items(s, "(", s.typ, ")")
	switch {
	case !s.accept("->"):
	case s.peek() == "(":
		signature.Results = items(s, "(", s.typ, ")")
	default:
		signature.Results = []masp.Type{s.typ()}
	}
	return signature
}

func (s *scanner) typ() masp.Type {
	t := masp.Type{Kind: s.typeKind()}
	if t.Kind == masp.BackReference || t.Kind == masp.Recursive {
		s.expect("(")
		t.Index = uint16(s.number(masp.MaxGroupSize - 1))
		s.expect(")")
	}
	if t.Kind <= masp.Felt || t.Kind == masp.Variadic || t.Kind == masp.BackReference {
		return t
	}
	s.depth++
	defer func() { s.depth-- }()
	if s.depth > masp.MaxTypeDepth {
		s.fail(fmt.Errorf("types nest deeper than the limit of %d", masp.MaxTypeDepth))
		return t
	}
	switch t.Kind {
	case masp.Function:
		t.Func = s.signature()
	case masp.Array:
		t.Elem = new(s.typ())
		s.expect(";")
		t.Len = s.number(math.MaxUint64)
		s.expect("]")
	case masp.Struct, masp.Enum:
		s.aggregate(&t)
	case masp.Recursive:
		t.Group = items(s, "{", func() masp.Type {
			if token := s.peek(); token != "struct" && token != "enum" {
				s.expected("a struct or an enum")
			}
			member := masp.Type{Kind: s.typeKind()}
			s.aggregate(&member)
			return member
		}, "}")
	default: // a pointer or a list
		s.expect("<")
		t.Elem = new(s.typ())
		if t.ElementAddressed = t.Kind == masp.Pointer && s.accept(","); t.ElementAddressed {
			s.expect("element")
		}
		s.expect(">")
	}
	return t
}

// typeKind reads the token that opens a type, but for that of a function.
func (s *scanner) typeKind() masp.TypeKind {
	switch token := s.peek(); {
	case token == "fn" || token == "extern":
		return masp.Function
	case s.accept("..."):
		return masp.Variadic
	case s.accept("["):
		return masp.Array
	case token == "" || token == masp.Array.String() || !isWordByte(token[0]):
		s.expected("a type")
		return masp.Unknown
	}
	kind, err := choose("type", s.next(), masp.BackReference)
	s.fail(err)
	return kind
}

// aggregate reads what follows the keyword of a struct or an enum.
func (s *scanner) aggregate(t *masp.Type) {
	if t.Kind == masp.Struct {
		s.structure(t)
		return
	}
	t.Name = s.name()
	s.expect(":")
	t.Elem = new(s.typ())
	t.Variants = items(s, "{", s.variant, "}")
}

func (s *scanner) structure(t *masp.Type) {
	if token := s.peek(); token != "{" && token != "@" {
		t.Name = s.name()
	}
	if s.accept("@") {
		var err error
		t.Layout, err = choose("layout", s.name(), masp.BigEndianLayout)
		s.fail(err)
	}
	if t.Layout == masp.AlignedLayout || t.Layout == masp.PackedLayout {
		s.expect("(")
		t.Align = uint16(s.number(math.MaxUint16))
		s.expect(")")
	}
	t.Fields = items(s, "{", func() (f masp.Field) {
		if s.second() == ":" {
			f.Name = s.name()
			s.next()
		}
		f.Type = s.typ()
		return f
	}, "}")
}

func (s *scanner) variant() masp.Variant {
	v := masp.Variant{Name: s.name()}
	if s.accept("(") {
		v.Payload = new(s.typ())
		s.expect(")")
	}
	if s.accept("=") {
		if token := s.peek(); len(token) <= maxDiscriminantDigits {
			v.Value, _ = new(big.Int).SetString(token, 10)
		}
		if v.Value == nil {
			s.expected("a decimal number of at most 128 bits")
		}
		s.next()
	}
	return v
}

func (s *scanner) attribute() masp.Attribute {
	s.expect("@")
	a := masp.Attribute{Name: s.name()}
	if s.peek() != "(" {
		return a
	}
	if s.second() == "=" { // keys and values, and none of them
		s.next()
		s.next()
		s.expect(")")
		a.Kind = masp.KeyValueAttribute
		return a
	}
	keys := 0
	a.Args = items(s, "(", func() (arg masp.Argument) {
		if s.second() == "=" {
			keys++
			arg.Key = s.name()
			s.next()
		}
		arg.Value = s.value()
		return arg
	}, ")")
	switch keys {
	case 0:
		a.Kind = masp.ListAttribute
	case len(a.Args):
		a.Kind = masp.KeyValueAttribute
	default:
		s.fail(errors.New("either all of an attribute's arguments have keys, or none"))
	}
	return a
}

func (s *scanner) value() masp.Value {
	felt := func() uint64 { return s.number(midenwire.Modulus - 1) }
	token := s.peek()
	switch {
	case token == "":
		s.expected("a value")
		return masp.Value{}
	case token == "[":
		word := items(s, "[", felt, "]")
		v := masp.Value{Kind: masp.WordValue}
		copy(v.Word[:], word)
		if len(word) != len(v.Word) {
			s.fail(errors.New("a word has four elements"))
		}
		return v
	case token[0] == '"':
		return masp.Value{Kind: masp.StringValue, Text: s.name()}
	case '0' <= token[0] && token[0] <= '9':
		return masp.Value{Kind: masp.IntValue, Int: felt()}
	}
	v := masp.Value{Kind: masp.NameValue, Text: s.name()}
	if !s.accept("(") {
		return v
	}
	switch v.Text {
	case "word":
		v.Kind = masp.WordHashValue
	case "event":
		v.Kind = masp.EventHashValue
	case "name":
	default:
		s.fail(unknown("function", v.Text, []string{"word", "event", "name"}))
	}
	v.Text = s.name()
	s.expect(")")
	return v
}
