package main

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/wit"
)

func printDescription(w *bytes.Buffer, d *describe.Description) {
	printColumns(w, d.ID(), metadataRows(d))
	if c := d.Commitments; c != nil {
		w.WriteByte('\n')
		printColumns(w, "Commitments", [][]string{
			{"interface", c.Interface.String()}, {"forest", c.Forest.String()}, {"code", c.Code.String()},
			{"dependency", c.Dependency.String()}, {"artifacts", c.Artifacts.String()}, {"package", c.Package.String()},
		})
	}
	printContract(w, d.Contract)
	printList(w, "Sections", d.Sections, func(s describe.Section) []string {
		return []string{s.Name, fmt.Sprintf("%10s", describe.Size(s.Size)), fmt.Sprintf("%5.1f%%", 100*float64(s.Size)/float64(d.Size))}
	})
	printInterface(w, d.WIT)
	printExports(w, d.Exports)
	printList(w, "Segments", d.Segments, func(s describe.Segment) []string {
		return []string{fmt.Sprintf("word %#x", s.Base), describe.Size(s.Size)}
	})
	printList(w, "Dependencies", d.Dependencies, func(dep describe.Dependency) []string {
		return []string{dep.Name, dep.Requirement, joinWords(digestText(dep.Digest), onlyIf(dep.Vendored, "(vendored)"), onlyIf(dep.Provided, "(provided)"))}
	})
	printList(w, "Extras", d.Extras, func(e describe.Extra) []string { return []string{e.Path, describe.Size(e.Size)} })
	printList(w, "Vendored packages", d.Vendored, func(v describe.Vendored) []string {
		return []string{v.Name + "@" + v.Version, v.Digest.String()}
	})
	// These come last, since real packages have dozens.
	printList(w, "Roots", describe.NamedRoots(d), func(r describe.Root) []string {
		start := d.Start != nil && *d.Start == r.Digest
		return []string{r.Digest.String(), joinWords(strings.Join(r.Names, ", "), onlyIf(start, "("+describe.StartRole(d)+")"), onlyIf(r.External, "(external)"))}
	})
	printList(w, "Externals", d.Externals, func(digest mast.Digest) []string { return []string{digest.String(), d.ExternalNames[digest]} })
	w.WriteString("\nNot verified: this is what the file claims. `midenpkg verify` checks it.\n")
}

// printExports names each module once, above its exports.
func printExports(w *bytes.Buffer, exports []describe.Export) {
	if len(exports) == 0 {
		return
	}
	fmt.Fprintf(w, "\nExports (%d)\n", len(exports))
	var modules []string
	rows := map[string][][]string{}
	for _, e := range exports {
		if rows[e.Module] == nil {
			modules = append(modules, e.Module)
		}
		rows[e.Module] = append(rows[e.Module], []string{"  " + e.Kind, e.Name, joinWords(e.Attributes, e.Signature, onlyIf(e.Internal, "(internal)"))})
	}
	for _, module := range modules {
		printColumns(w, "  "+cmp.Or(module, "(no module)"), rows[module])
	}
}

// printInterface leaves out types, and what the package only uses: "wit print" has those.
func printInterface(w *bytes.Buffer, iface describe.Interface) {
	var rows [][]string
	for _, item := range iface.Items {
		if item.Kind == wit.KindType || item.Foreign && !item.Exported {
			continue
		}
		depth, text := strings.Count(item.Path, "#"), item.Signature
		if item.Kind == wit.KindFunction {
			// In a world the path ends in "import:name" or "export:name".
			text = strings.Replace(item.Path[strings.LastIndexByte(item.Path, '#')+1:], ":", " ", 1) + ": " + describe.Definition(item)
		}
		rows = append(rows, []string{strings.Repeat("  ", depth) + joinWords(text, onlyIf(depth == 0 && item.Exported, "(exported)"))})
	}
	if len(rows) > 0 {
		w.WriteByte('\n')
		printColumns(w, "Interface "+iface.Package, rows)
	}
}

func metadataRows(d *describe.Description) [][]string {
	var rows [][]string
	add := func(key, value string) {
		if value != "" {
			rows = append(rows, []string{key, value})
		}
	}
	add("kind", d.Kind)
	if c := d.Contract; c != nil && c.Kind != d.Kind {
		add("Miden kind", c.Kind)
	}
	if c := d.Contract; c != nil && c.Component != nil {
		add("component", joinWords(c.Component.Name, c.Component.Version, onlyIf(c.Component.Description != "", "("+c.Component.Description+")")))
	}
	add("description", strings.Join(strings.Fields(d.Summary), " "))
	add("license", d.License)
	add("authors", strings.Join(d.Authors, ", "))
	add("repository", d.Repository)
	add("keywords", strings.Join(d.Keywords, ", "))
	add("readme", d.Readme)
	add("digest", onlyIf(d.Format == describe.Mpkg, digestText(d.Digest)))
	add("Miden digest", digestText(d.MidenDigest))
	if d.Code.Nodes > 0 && len(d.Problems)+len(d.Warnings) == 0 {
		add("loads on", releasesText(d.Loads.Releases, d.Loads.Networks)+onlyIf(d.Loads.NeedsVM, ", once exported with --vm"))
	}
	add(describe.StartRole(d), digestText(d.Start))
	add("miden-version", d.MidenVersion)
	add("flags", joinWords(onlyIf(d.Docs, "docs"), onlyIf(d.Debug, "debug")))
	add("file", fmt.Sprintf(".%s version %s, %s", d.Format, d.FormatVersion, describe.Size(d.Size)))
	code := fmt.Sprintf("MAST %s (Miden VM %s), %s", d.Code.Version, d.Code.VMReleases, count(d.Code.Nodes, "node"))
	switch {
	case d.Code.AdviceEntries > 0:
		add("code", code+", "+count(d.Code.AdviceEntries, "advice key"))
	case d.Code.Nodes > 0:
		add("code", code)
	case len(d.Problems) == 0:
		add("code", "none")
	}
	return rows
}

func digestText(digest *mast.Digest) string {
	if digest == nil {
		return ""
	}
	return digest.String()
}

func onlyIf(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func joinWords(words ...string) string {
	var present []string
	for _, word := range words {
		if word != "" {
			present = append(present, word)
		}
	}
	return strings.Join(present, " ")
}

// printList prints a titled table, unless it is empty.
func printList[T any](w *bytes.Buffer, title string, items []T, row func(T) []string) {
	if len(items) == 0 {
		return
	}
	rows := make([][]string, len(items))
	for i, item := range items {
		rows[i] = row(item)
	}
	w.WriteByte('\n')
	printColumns(w, fmt.Sprintf("%s (%d)", title, len(items)), rows)
}

// widestAligned keeps one long name from padding every other row to its width.
const widestAligned = 72

// printColumns aligns rows under a title. Every cell may be text from a package.
func printColumns(w *bytes.Buffer, title string, rows [][]string) {
	fmt.Fprintln(w, safetext.Line(title))
	printRows(w, "  ", rows)
}

func printRows(w *bytes.Buffer, indent string, rows [][]string) {
	widths := map[int]int{}
	for _, row := range rows {
		for i := range row {
			row[i] = safetext.Line(row[i])
			if width := utf8.RuneCountInString(row[i]); width <= widestAligned {
				widths[i] = max(widths[i], width)
			}
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
		}
		fmt.Fprintln(w, strings.TrimRight(indent+line.String(), " "))
	}
}
