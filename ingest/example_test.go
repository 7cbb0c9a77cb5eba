package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/midenpkg/midenpkg/ingest"
)

func ExampleExtract() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	archive := tgz(file("docs/hello.txt", "hello"), symlink("passwd", "/etc/passwd"))

	result, err := ingest.Extract(context.Background(), ingest.Bytes("", archive), dir, ingest.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(string(result.JSON()))
	fmt.Println(result.Notices())
	// Output:
	// {"entries":[{"mode":420,"path":"docs/hello.txt","size":5}]}
	// [skipped passwd: a symlink to /etc/passwd]
}

func ExampleIssue() {
	archive := tgz(file("../escape", ""))

	_, err := ingest.List(context.Background(), ingest.Bytes("", archive), ingest.Options{})
	if issue, ok := errors.AsType[*ingest.Issue](err); ok {
		fmt.Println(issue.Kind, issue.Code, issue.Path)
	}
	// Output: path_policy 103 ../escape
}
