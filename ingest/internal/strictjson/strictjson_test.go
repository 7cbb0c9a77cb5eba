package strictjson

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

func TestRefusals(t *testing.T) {
	for input, want := range map[string]string{
		`{"a":1,"a":2}`:                     `1:8: duplicate key "a"`,
		"{\"a\":1,\n \"\\u0061\" :2}":       `2:2: duplicate key "a"`,
		`{"😀":1,"\ud83d\ude00":2}`:          `1:8: duplicate key "😀"`,
		`[{"x":{"a/b":1,"y":{},"a\/b":2}}]`: `1:23: duplicate key "a/b"`,
		`[[[[1]]]]`:                         `1:4: nested deeper than 3 levels`,
		strings.Repeat("[", 20000):          `1:4: nested deeper than 3 levels`,
		`{"a":1,}`:                          `1:8: not valid JSON: invalid character '}' looking for beginning of object key string`,
		`{} {}`:                             `1:4: not valid JSON: invalid character '{' after top-level value`,
		``:                                  `1:1: not valid JSON: unexpected end of JSON input`,
		"\"é\xff\"":                         `1:3: not valid UTF-8`,
	} {
		depth := 3
		if strings.Contains(want, "duplicate") {
			depth = 9
		}
		if _, err := Parse([]byte(input), depth); err == nil || err.Error() != want {
			t.Errorf("Parse(%.40q) = %v, want %s", input, err, want)
		}
	}
}

func TestCanonical(t *testing.T) {
	for input, want := range map[string]string{
		` { "b" : [ 1 , true , null ] , "a" : { } } `: `{"a":{},"b":[1,true,null]}`,
		`[{"a":"a"},{"a":"]]]]\"{"}]`:                 `[{"a":"a"},{"a":"]]]]\"{"}]`,
		`"\u003c\/&\u2028\u001F\u000a\u007f"`:         "\"</&\u2028\\u001f\\n\x7f\"",
		`[[ [ ] ]]`:                                   `[[[]]]`,
	} {
		root, err := Parse([]byte(input), 3)
		if err != nil {
			t.Fatalf("Parse(%q): %v", input, err)
		}
		if got := string(root.AppendCanonical(nil)); got != want {
			t.Errorf("canonical %q = %q, want %q", input, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{`{"b":[1,2.5e3,{"c":null}],"a":"\ud800\n"}`, `{"a":1,"\u0061":2}`, ` 7 `, `[[],{}]`} {
		f.Add([]byte(seed))
	}
	decode := func(t *testing.T, doc []byte) (value any) {
		decoder := json.NewDecoder(bytes.NewReader(doc))
		decoder.UseNumber()
		if err := decoder.Decode(&value); err != nil {
			t.Fatalf("encoding/json refuses %q: %v", doc, err)
		}
		return value
	}
	f.Fuzz(func(t *testing.T, doc []byte) {
		root, err := Parse(doc, 64)
		if err != nil {
			return
		}
		canonical := root.AppendCanonical(nil)
		if !reflect.DeepEqual(decode(t, doc), decode(t, canonical)) {
			t.Fatalf("%q and its canonical form %q differ in meaning", doc, canonical)
		}
		again, err := Parse(canonical, 64)
		if err != nil || !bytes.Equal(again.AppendCanonical(nil), canonical) {
			t.Fatalf("canonical form %q is not stable (%v)", canonical, err)
		}
	})
}
