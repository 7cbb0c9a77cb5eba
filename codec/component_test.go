package codec_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestWITOfAPackage(t *testing.T) {
	pkg := testenv.Must(pkgtest.Parse(t, pkgtest.Library(t, "demo", "1.0.0")).WIT())
	if got := pkg.Print(); got != "package demo:empty;\n\nworld empty {\n}\n" {
		t.Errorf("got %q", got)
	}
}

func TestVerifyLocatesAFaultInTheWIT(t *testing.T) {
	data := pkgtest.Library(t, "demo", "1.0.0")
	name := bytes.Index(data, []byte("demo:empty/empty"))
	data[name+len("demo:em")] = '_'

	err := check(t, reseal(data))
	fault, ok := errors.AsType[*codec.FormatError](err)
	if !ok || fault.Field != "wit export name" || fault.Offset != int64(name-1) {
		t.Fatalf("got %v, want a fault in the name at byte %d", err, name-1)
	}
	wantError(t, err, `"em_ty" is not in kebab case`)
}

func TestEncodeRefusesWhatIsNoWITPackage(t *testing.T) {
	for component, want := range map[string]string{
		"":                             "does not begin a WebAssembly component",
		pkgtest.Component + "MAST":     "77 is no section of a component",
		pkgtest.Component + "\x01\x00": "this component holds code",
		strings.Replace(pkgtest.Component, "{}", "{]", 1): "wit package-docs at byte 67: invalid JSON",
	} {
		contents := pkgtest.Contents("demo", "1.0.0")
		contents.Component = []byte(component)
		_, err := codec.Marshal(contents)
		wantError(t, err, want)
	}
}
