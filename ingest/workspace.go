package ingest

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// A Workspace is an archive's content in a temporary folder that only this user
// can read. Always close it; what a killed process leaves, the next one removes.
type Workspace struct {
	*Result
	dir *atomicfs.Dir
}

// OpenWorkspace extracts an archive for a tool that expects the folder it was
// made from. So, unlike [Extract], it turns each symbolic link to another
// entry into a copy, within the same caps, whatever [Options.Links] says.
func OpenWorkspace(ctx context.Context, source Source, options Options) (*Workspace, error) {
	if options.Format != FormatMPK {
		options.Links = CopyLinks
	}
	j := newJob(ctx, opExtract, source, options)
	dir, err := atomicfs.StageDir(os.TempDir())
	if err != nil {
		return nil, j.publicError(systemIssue(err).hint("the archive is extracted under TMPDIR; set that to a folder that you can write"))
	}
	w := &Workspace{dir: dir}
	if w.Result, err = j.extract(w.Dir()); err != nil {
		if issue, ok := errors.AsType[*Issue](err); ok { // the scratch path means nothing to a user
			shorten := strings.NewReplacer(w.Dir(), os.TempDir())
			issue.Path, issue.Message = shorten.Replace(issue.Path), shorten.Replace(issue.Message)
		}
		w.Close()
		return nil, err
	}
	return w, nil
}

// Dir is the folder that stands for the top of the archive.
func (w *Workspace) Dir() string {
	// One level down, so that the staging folder beside it is swept with the rest.
	return filepath.Join(w.dir.Path(), "archive")
}

// Close removes the folder.
func (w *Workspace) Close() { w.dir.Discard() }
