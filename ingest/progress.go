package ingest

import "io"

// A meter tells [Options.Progress] of each entry's content as it passes.
type meter struct {
	report  func(done, total int64)
	content io.Reader
	done    int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.content.Read(p)
	if n > 0 {
		m.done += int64(n)
		m.report(m.done, 0)
	}
	return n, err
}

// metered leaves content bare when nobody listens.
func (j *job) metered(content io.Reader) io.Reader {
	if j.options.Progress == nil {
		return content
	}
	return &meter{report: j.options.Progress, content: content}
}
