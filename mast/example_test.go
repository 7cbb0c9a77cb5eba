package mast_test

import (
	"fmt"
	"log"
	"os"

	"github.com/midenpkg/midenpkg/mast"
)

func load(path string) *mast.Forest {
	data, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	forest, err := mast.Decode(data)
	if err != nil {
		log.Fatal(err)
	}
	return forest
}

func ExampleDecode() {
	data, err := os.ReadFile("../testdata/vm0.23/program.mast")
	if err != nil {
		log.Fatal(err)
	}
	forest, err := mast.Decode(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("MAST %s, for Miden VM %s\n", forest.Version(), forest.Version().VMReleases())

	_, err = mast.Decode(data[:500])
	fmt.Println(err)
	// Output:
	// MAST 0.0.3, for Miden VM 0.23
	// node entries at byte 408: unexpected EOF: need 256 bytes, have 92
}

// Merging a program with the library it calls leaves nothing external.
func ExampleMerge() {
	caller, library := load("../testdata/vm0.23/caller.mast"), load("../testdata/vm0.23/library.mast")
	linked, err := mast.Merge(caller, library)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("external before:", len(caller.Externals()))
	fmt.Println("external after:", len(linked.Externals()))
	// Output:
	// external before: 3
	// external after: 0
}

func ExampleForest_Split() {
	for digest, part := range load("../testdata/vm0.23/library.mast").Split(mast.Digest{}) {
		fmt.Printf("%.10s: %d roots, %d advice, %d bytes\n", digest, len(part.Roots()), part.NumAdvice(), len(part.Encode()))
	}
	// Output:
	// 0x20ad2066: 1 roots, 1 advice, 200 bytes
	// 0x25119667: 1 roots, 0 advice, 69 bytes
	// 0x5c0c2c2e: 1 roots, 0 advice, 73 bytes
	// 0x6a8d2145: 1 roots, 0 advice, 68 bytes
	// 0xb2f93cab: 1 roots, 0 advice, 121 bytes
	// 0xfa24be41: 2 roots, 0 advice, 193 bytes
}

func ExampleForest_Node() {
	forest := load("../testdata/vm0.23/library.mast")
	square := forest.Node(forest.Roots()[0].Node)
	fmt.Println(square.Kind, square.Ops())
	// Output: block [dup0 mul]
}
