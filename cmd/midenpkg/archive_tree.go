package main

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// drawTree prints the files by name, indented under their folders.
func drawTree(w *bytes.Buffer, result *ingest.Result) {
	files := slices.Clone(result.Entries)
	for i := range files {
		files[i].Path = path.Clean(files[i].Path)
	}
	slices.SortFunc(files, func(a, b ingest.Entry) int { return strings.Compare(a.Path, b.Path) })

	var open []string
	for _, file := range files {
		names := strings.Split(safetext.Line(file.Path), "/")
		folders := names[:len(names)-1]
		shared := 0
		for shared < min(len(open), len(folders)) && open[shared] == folders[shared] {
			shared++
		}
		for depth := shared; depth < len(folders); depth++ {
			fmt.Fprintf(w, "%s%s/\n", treeIndent(depth), folders[depth])
		}
		fmt.Fprintf(w, "%s%s (%d)\n", treeIndent(len(folders)), names[len(folders)], file.Size)
		open = folders
	}
	describeModel(w, result.Model)
	fmt.Fprintln(w, summarizeEntries(result)+summarizeSkipped(result))
}

// treeIndent stops growing, or a path of depth n would print n² spaces.
func treeIndent(depth int) string {
	const deepest = 32
	return strings.Repeat("  ", min(depth, deepest))
}
