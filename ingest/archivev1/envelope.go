package archivev1

import (
	"encoding/binary"
	"errors"

	"github.com/midenpkg/midenpkg/ingest"
)

// A Doc is an outcome in the doc envelope. Success is the byte 1 and the
// payload. Failure is the byte 0, the code and the issue's length as
// little-endian u32, and the issue. Both are canonical JSON.
type Doc []byte

const (
	failureTag, successTag = 0, 1
	failureHeaderBytes     = 9

	codeInternal = 9850
)

// OK reports whether the operation succeeded.
func (d Doc) OK() bool { return len(d) > 0 && d[0] == successTag }

// Payload returns the payload, or nil after a failure.
func (d Doc) Payload() []byte {
	if !d.OK() {
		return nil
	}
	return d[1:]
}

// ErrorCode returns the issue's code, or 0 after a success. Bytes that are no
// envelope have the code of an internal error.
func (d Doc) ErrorCode() uint32 {
	switch {
	case d.OK():
		return 0
	case d.ErrorMessage() == nil:
		return codeInternal
	}
	return binary.LittleEndian.Uint32(d[1:])
}

// ErrorMessage returns the issue, or nil if there is none.
func (d Doc) ErrorMessage() []byte {
	if len(d) < failureHeaderBytes || d[0] != failureTag || binary.LittleEndian.Uint32(d[1:]) == 0 ||
		uint64(binary.LittleEndian.Uint32(d[5:])) != uint64(len(d)-failureHeaderBytes) {
		return nil
	}
	return d[failureHeaderBytes:]
}

// A Result is an outcome in the result form: a payload, or a bare code.
type Result struct {
	Payload []byte
	Code    uint32 // 0 on success
}

func (d Doc) result() Result { return Result{Payload: d.Payload(), Code: d.ErrorCode()} }

// Envelope wraps what a function of package ingest returned. An error that is
// not an [*ingest.Issue], such as a cancellation, becomes an internal one.
func Envelope(result *ingest.Result, err error) Doc {
	if err == nil {
		return append(Doc{successTag}, result.JSON()...)
	}
	issue, ok := errors.AsType[*ingest.Issue](err)
	if !ok {
		issue = &ingest.Issue{
			Kind: ingest.KindInternal, Code: codeInternal, Message: err.Error(),
			ExpectedForm: "an operation that runs to its end", RewriteHint: "remove the cause and try again",
		}
	}
	text := issue.JSON()
	doc := binary.LittleEndian.AppendUint32(Doc{failureTag}, issue.Code)
	return append(binary.LittleEndian.AppendUint32(doc, uint32(len(text))), text...)
}
