package masp_test

import (
	"fmt"
	"log"
	"os"

	"github.com/midenpkg/midenpkg/masp"
)

func ExampleDecode() {
	data, err := os.ReadFile("../testdata/vm0.23/library.masp")
	if err != nil {
		log.Fatal(err)
	}
	p, err := masp.Decode(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Name, p.Version, "for Miden VM", p.VMReleases())
	fmt.Println(p.Digest())
	for _, e := range p.Exports {
		if e.Signature != nil {
			fmt.Println(e.Path, e.Signature, e.Attributes)
		}
	}
	// Output:
	// library 1.2.0 for Miden VM 0.23
	// 0xa843583d99b8c7d4268f7e6cf9faa28340f325de87f30873d9f9e731a5144d20
	// ::library::add_offset fn(felt) -> felt [@tags(advice, 1, "one")]
	// ::library::apply_sign fn(enum Sign: u8 {PLUS = 0, MINUS = 1}, felt) -> felt []
	// ::library::first fn(ptr<[u32; 4]>) -> u32 []
	// ::library::norm fn(struct Point {x: felt, y: felt}) -> felt [@cost(cycles = 12, note = "estimate")]
	// ::library::square fn(felt) -> felt [@inline]
}

func ExamplePackage_Encode() {
	forest, err := os.ReadFile("../testdata/vm0.25/caller.mast")
	if err != nil {
		log.Fatal(err)
	}
	p := &masp.Package{Format: masp.Format6, Name: "caller", Version: "0.1.0", Kind: masp.Executable}
	if err := p.SetForest(forest); err != nil {
		log.Fatal(err)
	}
	p.Exports = []masp.Export{{Path: "::$exec::$main", Digest: p.Forest().Roots()[0].Digest}}
	data, err := p.Encode()
	fmt.Printf("%q %v\n", data[:8], err)
	// Output: "MASP\x00\x06\x00\x00" <nil>
}
