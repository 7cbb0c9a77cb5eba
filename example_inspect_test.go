package midenpkg_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/midenpkg/midenpkg"
)

func ExampleInspect() {
	d, err := midenpkg.Inspect("testdata/vm0.35/library.masp", midenpkg.InspectOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.ID(), "loads on", d.Loads.Releases)
	// Output: library@1.2.0 loads on 0.30 to 0.35
}

func ExampleVerify() {
	for _, vm := range []string{"0.35", "0.36"} {
		_, err := midenpkg.Verify(context.Background(), "testdata/vm0.35/library.masp", midenpkg.VerifyOptions{VM: vm})
		fmt.Println(vm, err)
	}
	// Output:
	// 0.35 <nil>
	// 0.36 testdata/vm0.35/library.masp: the debug data has version 3, for Miden VM 0.30 to 0.35, which VM 0.36.0 cannot read
}

func ExampleDiff() {
	// The same source, assembled by two releases that hash differently.
	found, err := midenpkg.Diff(context.Background(), "testdata/vm0.22/library.masp", "testdata/vm0.23/library.masp", midenpkg.DiffOptions{})
	if err != nil {
		log.Fatal(err)
	}
	if step, ok := errors.AsType[*midenpkg.StepError](found.CheckStep()); ok {
		fmt.Printf("the gravest change is %s, so %s must be followed by %s\n", found.Impact(), step.Old, step.Needed)
	}
	// Output: the gravest change is breaking, so 1.2.0 must be followed by 2.0.0
}

func ExampleInspect_commitments() {
	for _, path := range []string{"testdata/vm0.35/library.masp", "testdata/vm0.23/library.masp"} {
		d, err := midenpkg.Inspect(path, midenpkg.InspectOptions{Commitments: true})
		fmt.Println(err == nil && d.Commitments.Dependency == *d.MidenDigest)
	}
	// Output:
	// true
	// false
}

func ExampleHints() {
	_, err := midenpkg.Verify(context.Background(), "testdata/vm0.35/library.masp", midenpkg.VerifyOptions{VM: "99.0"})
	fmt.Println(midenpkg.Hints(err))
	// Output: [if that release is newer than this program, update midenpkg]
}
