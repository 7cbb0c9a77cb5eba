package wit_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/midenpkg/midenpkg/wit"
)

func ExampleLoad() {
	folder := fstest.MapFS{ // or os.DirFS
		"component.wit": {Data: []byte(`
			package demo:counter@0.1.0;
			interface api {
			    use miden:base/core-types@1.0.0.{felt};
			    increment: func() -> felt;
			}`)},
		"deps/base.wit": {Data: []byte(`
			package miden:base@1.0.0;
			interface core-types { record felt { inner: f32 } }`)},
	}
	pkg, err := wit.Load(folder, "component.wit", wit.Options{Deps: "deps"})
	if err != nil {
		log.Fatal(err)
	}
	binary, err := pkg.Encode()
	if err != nil {
		log.Fatal(err)
	}
	decoded, err := wit.Decode(binary)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decoded.Dependencies())
	fmt.Print(decoded.Print())
	// Output:
	// [miden:base@1.0.0]
	// package demo:counter@0.1.0;
	//
	// interface api {
	//   use miden:base/core-types@1.0.0.{felt};
	//
	//   increment: func() -> felt;
	// }
}

func ExamplePackage_Items() {
	pkg, err := wit.Parse("component.wit", []byte(`
		package demo:bank@1.0.0;
		interface api { resource account { balance: func() -> u64; } }
		world app { export api; import log: func(text: string); }`), wit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, item := range pkg.Items() {
		fmt.Printf("%-38s exported=%-5t %s\n", item.Path, item.Exported, item.Signature)
	}
	// Output:
	// demo:bank/api                          exported=true  interface demo:bank/api
	// demo:bank/api#[method]account.balance  exported=true  balance: func() -> u64
	// demo:bank/api#account                  exported=true  resource account
	// demo:bank/app                          exported=false world demo:bank/app
	// demo:bank/app#export:demo:bank/api     exported=true  export demo:bank/api
	// demo:bank/app#import:log               exported=false log: func(text: string)
}
