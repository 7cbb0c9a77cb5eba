//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/input"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/rodata"
	_ "github.com/midenpkg/midenpkg/web/internal/engine" // so that a change to it voids cached results
)

var (
	screenshots = flag.String("screenshots", "", "save pictures of the page in this `folder`")
	pictured    = flag.String("pictured", "", "a `package` of your own to take pictures of too")
)

// The widths of a phone and of a desktop window.
const narrow, wide = 375, 1200

const hostileHTML = `<img src="/leak" onerror="window.ran=1"><script>window.ran=1</script>`

// A page is the built site, open in a browser.
type page struct {
	*tab
	folder string
}

// TestPage shares one browser among its parts, since starting one is most of the cost.
func TestPage(t *testing.T) {
	b := openTab(t)
	site := filepath.Join(t.TempDir(), "site")
	check(t, build(t.Context(), site))
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		http.StripPrefix("/below", http.FileServer(http.Dir(site))).ServeHTTP(w, r)
	}))
	defer server.Close()
	b.resize(wide, "light")
	run(b, chromedp.Navigate(server.URL+"/below/"))
	b.eval(`await until(() => document.body.dataset.ready || $("#status").dataset.state == "bad")`)
	loadRequests := requests.Load()
	loaded, loadFaults := b.takeRecords()
	if len(loaded) == 0 || slices.ContainsFunc(loaded, func(url string) bool { return !strings.HasPrefix(url, server.URL+"/below/") }) {
		t.Errorf("the page was loaded from %v", loaded)
	}

	p := page{b, t.TempDir()}
	p.picture("empty")
	if *pictured != "" {
		p.drop(filepath.Base(*pictured), readFile(t, *pictured))
		p.picture("pictured")
	}
	for _, part := range []struct {
		name string
		run  func(page)
	}{
		{"keyboard", page.worksByKeyboard},
		{"sample", page.offersASample},
		{"releases", page.saysWhereAFileLoads},
		{"contracts", page.showsContracts},
		{"metadata", page.linksOnlyWebAddresses},
		{"signatures", page.checksSignatures},
		{"comparison", page.comparesTwoFiles},
		{"package", page.showsAndSavesAPackage},
		{"damage", page.reportsDamage},
		{"hostile text", page.keepsTextAsText},
		{"long lists", page.pagesAndFiltersLongLists},
		{"API", page.offersItsAPI},
	} {
		t.Run(part.name, func(t *testing.T) { b.t = t; part.run(p) })
	}
	b.t = t

	late, faults := b.takeRecords()
	if served := requests.Load() - loadRequests; served != 0 || len(late) > 0 {
		t.Errorf("after it had loaded, the page asked for %v, and the server got %d requests", late, served)
	}
	for _, fault := range append(loadFaults, faults...) {
		t.Error(fault)
	}
	p.want("an inline handler", p.eval(`
		const blocked = new Promise((r) => document.onsecuritypolicyviolation = (e) => r(e.effectiveDirective));
		try { document.body.setAttribute("onclick", "window.ran=1") } catch {}
		return blocked`), "require-trusted-types-for")
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// sample is a program with every part filled in.
func sample(t *testing.T, segment string) []byte {
	t.Helper()
	program, err := masp.Decode(readFile(t, testenv.Root(t, "testdata", "vm0.23", "caller.masp")))
	check(t, err)
	contents := pkgtest.Contents("demo/caller", "1.2.0", manifest.Dependency{Name: "demo/library", Requirement: "^1.0", Vendored: true})
	contents.Manifest.Kind, contents.Manifest.Docs, contents.Forest = manifest.Program, true, program.Forest()
	contents.Manifest.Start, _ = program.Entry()
	contents.Segments = []rodata.Segment{{Base: 0x400, Data: pkgtest.Data(segment)}}
	contents.Extras = []codec.File{
		{Path: "data", Data: pkgtest.Data(segment)},
		{Path: "docs/index.html", Data: pkgtest.Data(hostileHTML)},
		pkgtest.Vendor(t, pkgtest.Library(t, "demo/library", "1.0.3")),
	}
	return pkgtest.Marshal(t, contents)
}

// words makes n words of rodata.
func words(n int) string { return strings.Repeat("some rodata: 32 bytes in a word.", n) }

func (p page) write(name string, data []byte) string {
	path := filepath.Join(p.folder, name)
	check(p.t, os.WriteFile(path, data, 0o666))
	return path
}

// settle runs give, which hands the page files, and returns one of its two verdicts.
func (p page) settle(verdict string, give func()) string {
	p.eval(fmt.Sprintf(`$(%q).dataset.state = "busy"`, verdict))
	give()
	return p.eval(fmt.Sprintf(`await until(() => $(%q).dataset.state != "busy"); return $(%[1]q).innerText`, verdict))
}

func (p page) dropPaths(paths ...string) {
	drag := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		call(p.tab, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: 100, Y: 100, Data: drag})
	}
}

func (p page) drop(name string, data []byte) string {
	return p.settle("#status", func() { p.dropPaths(p.write(name, data)) })
}

func (p page) unfold() {
	p.eval(`document.querySelectorAll("details").forEach((d) => (d.open = true))`)
}

func (p page) text(selector string) string {
	return p.eval(fmt.Sprintf("return $(%q).innerText", selector))
}

func (p page) want(what, got string, parts ...string) {
	p.t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			p.t.Errorf("%s lacks %q:\n%s", what, part, got)
		}
	}
}

// save presses Enter on a Save button, and returns the name and content of the download.
func (p page) save(label string) (name string, data []byte) {
	p.eval(fmt.Sprintf(`[...document.querySelectorAll("button")].find((b) => b.ariaLabel == %q).focus()`, "Save "+label))
	ctx, stop := context.WithCancel(p.ctx)
	defer stop()
	beginnings, progress := chromedp.BrowserEvents(ctx, browser.DownloadWillBegin), chromedp.BrowserEvents(ctx, browser.DownloadProgress)
	run(p.tab, chromedp.KeyEvent(kb.Enter))
	for begun, err := range beginnings {
		check(p.t, err)
		name = begun.SuggestedFilename
		break
	}
	for step, err := range progress {
		check(p.t, err)
		if step.State == browser.DownloadProgressStateCompleted {
			return name, readFile(p.t, filepath.Join(p.downloads, step.GUID))
		}
	}
	return "", nil
}

// picture checks that nothing overflows a wide or a narrow window, and saves how they look if asked to.
func (p page) picture(name string) {
	for _, view := range []struct {
		width  int64
		scheme string
	}{{narrow, "dark"}, {wide, "dark"}, {wide, "light"}} {
		p.resize(view.width, view.scheme)
		if p.eval(`return document.documentElement.scrollWidth > innerWidth`) != "false" {
			p.t.Errorf("%s is wider than a window of %d pixels", name, view.width)
		}
		if *screenshots != "" {
			png := run(p.tab, chromedp.FullScreenshot(100))
			check(p.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, view.width, view.scheme)), png, 0o666))
		}
	}
}

func (p page) worksByKeyboard() {
	call(p.tab, cdppage.SetInterceptFileChooserDialog, cdppage.SetInterceptFileChooserDialogParams{Enabled: true})
	verdict := p.settle("#status", func() {
		chooser := run(p.tab, chromedp.WaitEvent(cdppage.FileChooserOpened, nil, chromedp.KeyEvent(kb.Tab+kb.Enter)))
		call(p.tab, dom.SetFileInputFiles, dom.SetFileInputFilesParams{
			BackendNodeID: chooser.BackendNodeID, Files: []string{testenv.Root(p.t, "testdata", "vm0.23", "library.masp")},
		})
	})
	p.want("the verdict", verdict, "The code verifies")
	p.want("the procedures", p.text("#procedures"), "In library", "square", "fn(felt) -> felt")
	run(p.tab, chromedp.KeyEvent(kb.Tab+kb.Tab+kb.Enter)) // past the key's field
	p.want("the card that opened", p.text("details[open]"), "Constants and types", "LIMIT")
	p.picture("masp")
	p.unfold()
	if _, data := p.save("forest.mast"); !bytes.HasPrefix(data, []byte("MAST")) {
		p.t.Errorf("the saved forest begins %.8q", data)
	}
}

func (p page) showsAndSavesAPackage() {
	segment := words(100_000) // more than one of the engine's blocks
	data := sample(p.t, segment)
	pkg := pkgtest.Parse(p.t, data)
	p.want("the verdict", p.drop("sample.mpkg", data), "✓ Verifies", "not who made it")
	if text := p.text("#report"); strings.Contains(text, "0x400") || strings.Contains(text, "Known as") {
		p.t.Errorf("the details are not folded:\n%s", text)
	}
	p.picture("mpkg")
	p.unfold()
	p.want("the page", p.text("#report"), "demo/caller@1.2.0", pkg.Digest().String(), "0x400", "^1.0", "demo/library@1.0.3", "Externals")
	p.want("the interface", p.text("#wit pre"), "package demo:empty;", "world empty")
	p.want("the roots", p.text("#roots"), pkg.Manifest().Start.String(), "entrypoint")
	p.want("the widest stripe", p.eval(`return [...$(".bar").children].sort((a, b) => b.offsetWidth - a.offsetWidth)[0].title`), "rodata")
	p.want("the lines of a digest beside a long name", p.eval(`$("#roots td:last-child").append("long::name ".repeat(40));
		const lines = $("#roots td code").getClientRects().length;
		$("#roots td:last-child").lastChild.remove();
		return lines + " line"`), "1 line")
	p.resize(narrow, "light")
	p.want("the sections whose names wrap", p.eval(`return JSON.stringify([...$("#sections tbody").rows].map((row) => row.cells[0].childNodes[1]).filter((name) => {
		const range = new Range();
		range.selectNode(name);
		return range.getClientRects().length != 1;
	}).map((name) => name.data))`), "[]")
	p.picture("unfolded")
	for path, want := range map[string]string{
		"rodata/0x400.bin":    segment,
		"etc/docs/index.html": hostileHTML,
		"etc/data":            segment,
		"manifest.toml":       string(pkg.Manifest().Encode()),
		"wit.bin":             pkgtest.Component,
	} {
		if name, got := p.save(path); name != filepath.Base(path) || string(got) != want {
			p.t.Errorf("%s was saved as %s with %d bytes, want %d", path, name, len(got), len(want))
		}
	}
	p.want("window.ran", p.eval(`return window.ran`), "undefined")
}

func (p page) reportsDamage() {
	data := sample(p.t, words(4))
	data[bytes.Index(data, []byte("some rodata"))] ^= 1
	p.want("the verdict", p.drop("damaged.mpkg", data), "Does not verify", "damaged or changed")
	p.want("the page", p.text("#report"), "demo/caller@1.2.0")
	p.picture("damaged")
	p.want("the verdict", p.drop("short.mpkg", data[:60]), "Cannot read short.mpkg", "cut short")
	p.want("the verdict", p.drop("page.mpkg", []byte(hostileHTML)), "not a .mpkg package")
	if left := p.text("#report"); left != "" {
		p.t.Errorf("the last file's report is still shown: %s", left)
	}
}

func (p page) keepsTextAsText() {
	pkg, err := masp.Decode(readFile(p.t, testenv.Root(p.t, "testdata", "vm0.23", "library.masp")))
	check(p.t, err)
	pkg.Name, pkg.Description = hostileHTML, new("gpj\u202e.exe\x1b "+strings.Repeat("W", 500))
	data, err := pkg.Encode()
	check(p.t, err)
	p.drop("<i>.masp", data)
	p.want("the summary", p.text("#summary"), hostileHTML, `gpj\u202e.exe\u001b`, "<i>.masp")
	p.want("elements from the package", p.eval(`return [$("main :is(img, script, i, a, iframe)"), window.ran].map(String)`), "null,undefined")
	p.picture("hostile")
}

func (p page) pagesAndFiltersLongLists() {
	contents := pkgtest.Contents("many", "1.0.0")
	for i := range 250 {
		contents.Extras = append(contents.Extras, codec.File{Path: fmt.Sprintf("f%03d", i), Data: pkgtest.Data("")})
	}
	p.drop("many.mpkg", pkgtest.Marshal(p.t, contents))
	p.unfold()
	p.want("the row counts", p.eval(`
		const rows = () => $("#files tbody").rows.length, counts = [rows()];
		$("#files .more").click(); counts.push(rows());
		$("#files input").value = "F24"; $("#files input").dispatchEvent(new Event("input"));
		return [...counts, rows()]`), "100,200,10")
}

func (p page) offersItsAPI() {
	p.want("the answers", p.eval(`
		const { open } = await import("./midenpkg.js");
		const why = (promise) => promise.then(() => "no error", (e) => e.name + ": " + e.message);
		const pkg = await open(Uint8Array.from(atob("`+base64.StdEncoding.EncodeToString(sample(p.t, words(1)))+`"), (c) => c.charCodeAt(0)));
		const stop = new AbortController(), stopped = why(pkg.verify({ signal: stop.signal }));
		stop.abort("stop");
		let progress;
		const answers = [
			"name " + pkg.description.name,
			"ok " + (await pkg.verify({ vmVersion: "0.23", onProgress: (done, total) => (progress = done / total) })).ok,
			"progress " + progress,
			(await pkg.verify({ vmVersion: "0.24" })).error,
			await why(pkg.verify({ vmVersion: "new" })),
			"stopped " + ((await stopped) != "no error"),
			"type " + (await pkg.read("etc/docs/index.html")).type,
			await why(pkg.read("nothing")),
			await why(open("text")),
		];
		pkg.close();
		return [...answers, "closed " + (await why(pkg.files()))].join("\n")`),
		"name demo/caller", "ok true", "progress 1", "VM 0.24.0 cannot read", `"new" is not a Miden VM release`, "stopped true",
		"type application/octet-stream", `no file "nothing"`, "TypeError", "closed AbortError")
}
