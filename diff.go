package midenpkg

import (
	"context"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

// A Comparison lists the Changes between two files, Old and New. Its method Impact
// gives the gravest, and CheckStep fails if the step in version does not announce it.
type Comparison = compare.Report

// A StepError is the error of CheckStep. Its field Needed is the lowest version that would do.
type StepError = compare.StepError

// DiffOptions adjust [Diff].
type DiffOptions struct {
	// Progress, if set, is told how much of each file in turn has been verified.
	Progress func(done, total int64)
}

// Diff verifies two files and compares them. Each may be a .mpkg, a .masp or a bare forest.
func Diff(ctx context.Context, oldPath, newPath string, opts DiffOptions) (*Comparison, error) {
	var files []describe.File
	for _, path := range []string{oldPath, newPath} {
		file, err := pkgopen.Any(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if err := file.Verify(ctx, describe.VerifyOptions{Progress: opts.Progress}); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		files = append(files, file.File)
	}
	return compare.Files(ctx, files[0], files[1])
}
