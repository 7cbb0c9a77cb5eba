package midenpkg_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// A Go caller has no command line, so advice about flags belongs in a hint.
func TestNoErrorOfTheLibraryNamesAFlag(t *testing.T) {
	notLibrary := []string{"cmd", "tools", "examples", "testdata", "testkit", "build", ".git"}
	files := token.NewFileSet()
	testenv.Check(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(notLibrary, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if text := errorText(node); flagName.MatchString(text) {
				t.Errorf("%s: %s names a flag; put that part in diag.WithHint", files.Position(node.Pos()), text)
			}
		}
		return nil
	}))
}

var flagName = regexp.MustCompile(`[ "(]--[a-z]`)

// errorText returns the literal arguments of a call that makes an error, and "" for any other node.
func errorText(node ast.Node) (text string) {
	call, ok := node.(*ast.CallExpr)
	if !ok {
		return ""
	}
	name, _ := call.Fun.(*ast.Ident)
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		name = selector.Sel
	}
	if name == nil || !slices.Contains([]string{"New", "Errorf", "At", "fault", "faultAt", "newIssue"}, name.Name) {
		return ""
	}
	for _, arg := range call.Args {
		if literal, ok := arg.(*ast.BasicLit); ok {
			text += literal.Value
		}
	}
	return text
}
