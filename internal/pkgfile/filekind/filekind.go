// Package filekind tells apart the files that users mix up, so that an error
// can say what a file is, and so that an output replaces only its own kind.
package filekind

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A Kind is a sort of file.
type Kind struct {
	noun       string
	magic      string
	extensions []string
	use        string // what to do with one
}

// The kinds that commands read or write.
var (
	Mpkg    = &Kind{"a .mpkg package", codec.Magic, []string{".mpkg"}, "`midenpkg unpack` gives its folder"}
	Masp    = &Kind{"a .masp package", masp.Magic, []string{".masp"}, "`midenpkg build` makes a .mpkg of it, and `midenpkg import` a folder"}
	Forest  = &Kind{"a MAST forest", mast.Magic, []string{".mast", ".masl", ".masb"}, "put it in the lib/ of a package folder; `midenpkg init` starts one"}
	Wasm    = &Kind{"a WebAssembly binary", "\x00asm", []string{".wasm"}, "binary WIT goes in a package folder as component.wasm"}
	Pointer = &Kind{"a Git LFS pointer", "version https://git-lfs.github.com/spec/", nil, "run `git lfs install` and `git lfs pull` to get the real file"}

	minisign = &Kind{"a key or signature", "untrusted comment:", []string{".key", ".pub", ".minisig"}, "name the package; keys and signatures go with flags"}
	source   = &Kind{noun: "source text", extensions: []string{".toml", ".lock", ".wit", ".wat", ".masm"}}
)

func (k *Kind) isNameOf(path string) bool {
	return slices.Contains(k.extensions, strings.ToLower(filepath.Ext(path)))
}

// Matches reports whether the file at path is of kind k, by its content or its name.
func (k *Kind) Matches(path string) bool { return Of(path) == k || k.isNameOf(path) }

// headBytes covers the longest magic.
const headBytes = 64

// Of returns the kind of the regular file at path, by its content, or nil.
func Of(path string) *Kind {
	file, _, err := regfile.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	kind, _ := OfContent(file)
	return kind
}

// OfContent returns the kind of file that begins as content does, or nil.
func OfContent(content io.Reader) (*Kind, error) {
	head, err := io.ReadAll(io.LimitReader(content, headBytes))
	for _, k := range []*Kind{Mpkg, Masp, Forest, Wasm, Pointer, minisign} {
		if strings.HasPrefix(string(head), k.magic) {
			return k, nil
		}
	}
	return nil, err
}

// Mistaken is the error for a file of kind k where wanted, such as "a folder", belongs.
func (k *Kind) Mistaken(path, wanted string) error {
	return diag.WithHint(fmt.Errorf("%s is %s, not %s", path, k.noun, wanted), "%s", k.use)
}

// CheckReplace refuses to write a file of kind k over anything but an earlier one. A damaged one is known by its name.
func (k *Kind) CheckReplace(path string) error {
	const another = "choose another output with -o"
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		found := Of(path)
		if found == Pointer { // it stands for a file of whatever kind its name says
			found = nil
		}
		switch {
		case found != nil && found != k:
			return diag.WithHint(fmt.Errorf("%s is %s, and would be lost", path, found.noun), another)
		case found == nil && !k.isNameOf(path):
			return diag.WithHint(fmt.Errorf("%s is not %s, and would be lost", path, k.noun), another)
		}
	}
	return nil
}

// CheckOutput is [Kind.CheckReplace], and also refuses the name of another kind.
func (k *Kind) CheckOutput(path string) error {
	if err := k.CheckReplace(path); err != nil {
		return err
	}
	for _, other := range []*Kind{Mpkg, Masp, Forest, Wasm, minisign, source} {
		if other == k || !other.isNameOf(path) {
			continue
		}
		hint := "end its name in " + k.extensions[0]
		if k == Mpkg && other == Masp {
			hint += "; `midenpkg export` then makes a .masp of it"
		}
		return diag.WithHint(fmt.Errorf("%s is a name for %s, but the output is %s", path, other.noun, k.noun), "%s", hint)
	}
	return nil
}

// CheckSameName refuses to replace a .mpkg at path that is not the package called
// name. It is for a file name that was derived, since a/b-c and a-b/c share one.
func CheckSameName(path, name string) error {
	file, size, err := regfile.Open(path)
	if err != nil {
		return nil // there is nothing to lose
	}
	defer file.Close()
	if old, err := codec.Open(file, size); err == nil && old.Manifest().Name != name {
		return diag.WithHint(fmt.Errorf("%s holds %s, and would be lost to %s", path, old.Manifest().ID(), name), "choose another output with -o")
	}
	return nil
}

// PackageFile is the usual name of the file of the package with an ID, such as demo-wallet@1.0.0.mpkg.
func PackageFile(id string) string { return strings.ReplaceAll(id, "/", "-") + ".mpkg" }
