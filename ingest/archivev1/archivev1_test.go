package archivev1_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/ingest/archivev1"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
)

var (
	module archivev1.Module
	hello  = archivetest.Tar(archivetest.Entry{Name: "dir/"}, archivetest.File("dir/hello.txt", "hello"))
)

const (
	tarProfile = "tar_extract_safe_v1"
	helloList  = `{"entries":[{"mode":420,"path":"dir/hello.txt","size":5}]}`
	helloTree  = `{"entries":[{"data_b64":"aGVsbG8=","mode":420,"path":"dir/hello.txt","size":5}]}`
)

func ExampleModule_SafeExtract() {
	var module archivev1.Module
	for _, profile := range []string{"tar_extract_safe_v1", "unheard_of"} {
		if doc := module.SafeExtract(context.Background(), hello, profile); doc.OK() {
			fmt.Println(string(doc.Payload()))
		} else {
			fmt.Println("code", doc.ErrorCode())
		}
	}
	// Output:
	// {"entries":[{"data_b64":"aGVsbG8=","mode":420,"path":"dir/hello.txt","size":5}]}
	// code 9001
}

func TestEnvelopeBytes(t *testing.T) {
	if got := module.List(t.Context(), archivev1.Tar, hello); string(got) != "\x01"+helloList {
		t.Errorf("%q", got)
	}
	if got := module.ExtractTree(t.Context(), archivev1.TGZ, archivetest.Gzip(hello)); string(got) != "\x01"+helloTree {
		t.Errorf("%q", got)
	}
	doc := module.List(t.Context(), archivev1.Zip, archivetest.Zip(archivetest.File("/x", "")))
	head := binary.LittleEndian.AppendUint32([]byte{0, 102, 0, 0, 0}, uint32(len(doc)-9))
	if !bytes.HasPrefix(doc, append(head, `{"code":102,"detail":2,`...)) || !bytes.Equal(doc.ErrorMessage(), doc[9:]) || doc.Payload() != nil {
		t.Errorf("%q", doc)
	}
	if code := archivev1.Envelope(nil, errors.New("other")).ErrorCode(); code != 9850 {
		t.Errorf("another error has code %d", code)
	}
}

func TestTheProfileDecidesTheFormat(t *testing.T) {
	for _, c := range []struct {
		archive []byte
		profile string
		code    uint32
	}{{hello, "tgz_extract_safe_v1", 32}, {hello, "", 9001}, {[]byte("no archive"), "unheard_of", 9001}} {
		if doc := module.SafeExtract(t.Context(), c.archive, c.profile); doc.ErrorCode() != c.code {
			t.Errorf("%q: %q", c.profile, doc)
		}
	}
}

func TestResultForm(t *testing.T) {
	for _, c := range []struct {
		profile string
		archive []byte
		payload string
		code    uint32
	}{
		{tarProfile, hello, helloTree, 0},
		{tarProfile, hello[:600], "", 1},
		{"zip_extract_safe_v1", hello, "", 10},
		{"unheard_of", hello, "", 10},
		{"", hello, "", 10},
	} {
		if got := module.ExtractTreeFromArch(t.Context(), archivev1.Tar, c.profile, c.archive); string(got.Payload) != c.payload || got.Code != c.code {
			t.Errorf("%q: code %d, %s", c.profile, got.Code, got.Payload)
		}
	}
}

func TestExtractToFS(t *testing.T) {
	path, out := filepath.Join(t.TempDir(), "hello"), t.TempDir()
	if err := os.WriteFile(path, hello, 0o644); err != nil {
		t.Fatal(err)
	}
	for _, caps := range []archivev1.Caps{{MaxReadBytes: 100}, {MaxWriteBytes: 4}} {
		if got := module.ExtractToFSPathFromArch(t.Context(), tarProfile, out, path, caps); got.Code != 60016 {
			t.Errorf("%+v: code %d", caps, got.Code)
		}
	}
	archivetest.WantTree(t, out, nil)
	if doc := module.SafeExtractToFSPath(t.Context(), out, path, archivev1.Caps{}, tarProfile); string(doc.Payload()) != helloList {
		t.Errorf("%q", doc)
	}
	archivetest.WantTree(t, out, map[string]string{"dir/": "", "dir/hello.txt": "hello"})
}

func FuzzDoc(f *testing.F) {
	f.Add([]byte("\x01{}"))
	f.Add([]byte(archivev1.Envelope(nil, context.Canceled)))
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		doc := archivev1.Doc(data)
		if doc.OK() != (doc.ErrorCode() == 0) || doc.OK() != (doc.Payload() != nil) {
			t.Fatalf("%q is neither a success nor a failure", data)
		}
		if message := doc.ErrorMessage(); message != nil {
			again := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte{0}, doc.ErrorCode()), uint32(len(message)))
			if !bytes.Equal(append(again, message...), data) {
				t.Fatalf("%q does not encode to itself", data)
			}
		}
	})
}
