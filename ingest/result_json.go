package ingest

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/ingest/internal/strictjson"
)

// JSON returns the operation's payload as canonical JSON: keys in byte order,
// no white space and no final newline.
func (r *Result) JSON() []byte {
	var out bytes.Buffer
	_ = r.WriteJSON(&out) // memory does not fail
	return out.Bytes()
}

// WriteJSON writes what [Result.JSON] returns.
func (r *Result) WriteJSON(w io.Writer) error {
	var content func(*Entry) io.Reader
	if r.op == opTree {
		content = func(e *Entry) io.Reader { return bytes.NewReader(e.Data) }
	}
	return r.writeJSON(w, content)
}

func (r *Result) writeJSON(w io.Writer, content func(*Entry) io.Reader) error {
	out := payload{bufio.NewWriterSize(w, 64<<10)}
	out.raw("{")
	if r.Model != nil {
		out.text(`"contract":`, r.Model.Contract)
		out.raw(",")
	}
	out.raw(`"entries":[`)
	buffer := make([]byte, 48<<10)
	for i := range r.Entries {
		e := &r.Entries[i]
		out.element(i, "{")
		if content != nil {
			if err := out.data(content(e), buffer); err != nil {
				return err
			}
		}
		if r.Format != formatZip && r.Model == nil {
			out.number(`"mode":`, int64(e.Mode))
			out.raw(",")
		}
		out.text(`"path":`, e.Path)
		if r.Format != formatZip || r.op != opList {
			out.number(`,"size":`, e.Size)
		}
		out.raw("}")
	}
	out.raw("]")
	if r.details {
		out.links(r.Links)
		out.needs(r.Needs)
	}
	if r.Model != nil {
		out.sequence(r.Model.Sequence)
	}
	if r.Model != nil || r.details {
		out.skipped(r.Skipped)
		out.texts(`,"warnings":`, r.Warnings)
	}
	out.raw("}")
	return out.Flush()
}

// A payload writes pieces of JSON. The first error stays for Flush to return.
type payload struct{ *bufio.Writer }

func (p payload) raw(text string) { _, _ = p.WriteString(text) }

func (p payload) element(index int, opening string) {
	if index > 0 {
		p.raw(",")
	}
	p.raw(opening)
}

func (p payload) text(before, value string) {
	_, _ = p.Write(strictjson.AppendString(append(p.AvailableBuffer(), before...), value))
}

func (p payload) texts(before string, values []string) {
	p.raw(before + "[")
	for i, value := range values {
		p.element(i, "")
		p.text("", value)
	}
	p.raw("]")
}

func (p payload) number(before string, value int64) {
	_, _ = p.Write(strconv.AppendInt(append(p.AvailableBuffer(), before...), value, 10))
}

func (p payload) data(content io.Reader, buffer []byte) error {
	p.raw(`"data_b64":"`)
	encoder := base64.NewEncoder(base64.StdEncoding, p)
	_, err := io.CopyBuffer(encoder, content, buffer)
	_ = encoder.Close()
	p.raw(`",`)
	return err
}

func (p payload) sequence(stages []Stage) {
	p.raw(`,"sequence":[`)
	for i, stage := range stages {
		p.element(i, "{")
		p.text(`"configPath":`, stage.ConfigPath)
		p.texts(`,"input":`, stage.Inputs)
		p.text(`,"kernel":`, stage.Kernel)
		p.text(`,"name":`, stage.Name)
		p.text(`,"pluginId":`, stage.PluginID)
		p.text(`,"processor":`, stage.Processor)
		p.number(`,"sequence_id":`, int64(stage.SequenceID))
		p.raw("}")
	}
	p.raw("]")
}

func (p payload) skipped(entries []Skipped) {
	p.raw(`,"skipped":[`)
	for i, entry := range entries {
		p.element(i, "{")
		p.text(`"path":`, entry.Path)
		p.text(`,"reason":`, entry.Reason)
		p.raw("}")
	}
	p.raw("]")
}

func (p payload) links(links []Link) {
	p.raw(`,"links":[`)
	for i, link := range links {
		p.element(i, "{")
		p.text(`"path":`, link.Path)
		p.text(`,"target":`, link.Target)
		p.raw("}")
	}
	p.raw("]")
}

func (p payload) needs(limits map[string]int64) {
	p.raw(`,"needs":{`)
	for i, name := range slices.Sorted(maps.Keys(limits)) {
		p.element(i, "")
		p.text("", name)
		p.number(":", limits[name])
	}
	p.raw("}")
}
