package main

import (
	"os"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/midenpkg/midenpkg/signing"
)

// substitute FILE OLD NEW replaces the first OLD in a file, text or not.
func scriptSubstitute(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(before+args[2]+after), 0o666))
}

// signanew FILE PUB signs a file with a new key, and saves the key's public half.
func scriptSignAnew(ts *testscript.TestScript, _ bool, args []string) {
	key, err := signing.GenerateKey()
	ts.Check(err)
	signature, err := key.Sign(strings.NewReader(ts.ReadFile(args[0])), "for a test")
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]+signing.Suffix), signature.Bytes(), 0o666))
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(key.Public().String()), 0o666))
}
