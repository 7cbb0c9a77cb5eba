package rodata_test

import (
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/midenpkg/midenpkg/rodata"
)

func ExampleLayout() {
	text := io.NewSectionReader(strings.NewReader("Hello"), 0, 5)
	segments, err := rodata.Layout([]rodata.Source{{Name: "greeting", Address: 0x10, Encoding: rodata.Bytes, Data: text}})
	if err != nil {
		log.Fatal(err)
	}
	stored, _ := io.ReadAll(segments[0].Data)
	fmt.Printf("%s: %d bytes, %q...\n", rodata.FileName(segments[0].Base), len(stored), stored[:9])
	// Output: 0x10.bin: 32 bytes, "Hell\x00\x00\x00\x00o"...
}
