package ingest

import (
	"context"
	"os"

	"github.com/midenpkg/midenpkg/internal/atomicfs"
)

// A Workspace is an archive's content in a temporary folder that only this user
// can read. Always close it; what a killed process leaves, the next one removes.
type Workspace struct {
	*Result
	dir *atomicfs.Dir
}

// OpenWorkspace extracts an archive for a tool that expects the folder it was
// made from. So, unlike [Extract], it turns each symbolic link to another
// entry into a copy, within the same caps.
func OpenWorkspace(ctx context.Context, source Source, options Options) (*Workspace, error) {
	j := newJob(ctx, opExtract, source, options)
	j.copyLinks = true
	dir, err := atomicfs.StageDir(os.TempDir())
	if err != nil {
		return nil, j.explain(err)
	}
	result, err := j.extract(dir.Path())
	if err != nil {
		dir.Discard()
		return nil, err
	}
	return &Workspace{result, dir}, nil
}

// Dir is the folder that stands for the top of the archive.
func (w *Workspace) Dir() string { return w.dir.Path() }

// Close removes the folder.
func (w *Workspace) Close() { w.dir.Discard() }
