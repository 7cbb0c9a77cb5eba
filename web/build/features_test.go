//go:build unix

package main

import (
	"bytes"
	"strings"
	"unicode/utf16"

	"github.com/chromedp/chromedp"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	ct "github.com/midenpkg/midenpkg/internal/testkit/contracttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/signing"
)

func (p page) fixture(release, name string) []byte {
	return readFile(p.t, testenv.Root(p.t, "testdata", "vm"+release, name))
}

func (p page) offersASample() {
	p.drop("empty.mpkg", nil) // which leaves the page empty
	p.want("the verdict", p.settle("#status", func() { run(p.tab, chromedp.Click(chromedp.CSS("#sample"))) }), "✓ Verifies")
	p.want("the page", p.text("#report"), "examples/calculator", "export main", "examples/mathlib")
	p.resize(narrow, "light")
	p.want("the lines of the version in the title", p.eval(`const range = new Range();
		range.selectNode([...$("#summary h2").childNodes].find((node) => node.data?.includes("0.1.0")));
		return range.getClientRects().length + " line"`), "1 line")
	p.picture("sample")
}

func (p page) saysWhereAFileLoads() {
	for release, want := range map[string][]string{
		"0.29":       {"no public network", "version 6.0.0"},
		"0.35":       {"mainnet", "testnet", "0.35", "version 7.0.0"},
		"0.36":       {"no public network", "Miden VM 0.36"},
		"1.0.0-rc.0": {"no public network", "Miden VM 1.0.0-rc.0", "MAST 0.0.5", "version 8.0.0"},
	} {
		data := p.fixture(release, "program.masp")
		p.want("the verdict", p.drop("program.masp", data), "The code verifies")
		p.want("the summary", p.text("#summary"), append(want, testenv.Must(masp.Decode(data)).Digest().String())...)
	}
	p.want("the verdict", p.drop("eidos.mast", p.fixture("1.0.0-rc.0", "program-hashless.mast")), "The code verifies")
}

// asContract gives the library of VM 0.35 a kind, one section and a marker on its procedure "square".
func (p page) asContract(version string, kind masp.Kind, marker, id string, section []byte) []byte {
	pkg := testenv.Must(masp.Decode(p.fixture("0.35", "library-stripped.masp")))
	pkg.Version, pkg.Kind, pkg.Sections = version, kind, []masp.Section{{ID: id, Data: section}}
	for i, e := range pkg.Exports {
		if e.Path == "::library::square" {
			pkg.Exports[i].Attributes = []masp.Attribute{{Name: marker}}
		}
	}
	return testenv.Must(pkg.Encode())
}

func (p page) account(version, slot string) []byte {
	return p.asContract(version, masp.AccountComponent, "account_procedure", contract.ComponentSection, ct.Metadata("bank", "", "1.0.0",
		ct.Map(slot, hostileHTML, ct.Typed("word"), ct.Typed("felt")),
		ct.Value("demo::bank::limits", "", ct.Fields(ct.Field("most", "u32", 500)))))
}

func (p page) showsContracts() {
	p.drop("account.masp", p.account("1.0.0", "demo::bank::balances"))
	p.want("the cards", p.eval(`return [...$("#report").children].map((c) => c.localName + " " + c.id)`),
		"section summary,section procedures,section storage-slots,details constants-and-types,details roots")
	p.want("the slots", p.text("#storage-slots"), "demo::bank::balances", "map<word, felt>", hostileHTML, "default [500, _, _, _]")
	p.want("the procedures", p.text("#procedures"), "squareaccount")
	p.picture("account")

	p.drop("note.masp", p.asContract("1.0.0", masp.Note, "inline", contract.NoteStorageSection, ct.NoteSchema("to: account-id, how: mode", "enum mode { slow }")))
	p.want("the storage", p.text("#note-storage"), "account-id", "enum mode { slow }")
	p.want("the summary", p.text("#summary"), "no procedure of the note is marked @note_script")
}

func (p page) linksOnlyWebAddresses() {
	contents := pkgtest.Contents("demo", "1.0.0")
	contents.Manifest.About = manifest.About{
		Description: "Sums & <b>more</b>", License: "MIT OR Apache-2.0", Authors: []string{"The demo project"},
		Repository: "https://example.com/demo", Keywords: []string{"math", "demo"},
	}
	contents.Extras = testenv.Must(supplement.Add(nil, contents.Manifest))
	p.drop("demo.mpkg", pkgtest.Marshal(p.t, contents))
	p.want("the summary", p.text("#summary"), "Sums & <b>more</b>", "MIT OR Apache-2.0", "The demo project", "math, demo")
	p.want("the link", p.eval(`return [$("#summary a").href, $("#summary a").rel]`), "https://example.com/demo,noopener noreferrer")
	p.want("what became links", p.eval(`const { link } = await import("./dom.js");
		return JSON.stringify(["javascript:alert(1)", " javascript:alert(1)//https://a.example", "data:text/html,x", "//a.example", "git@a.example:b",
			"https://", "https://a.example@b.example/", "HTTP://A.example", "https://bücher.example"].map(link).filter((made) => made instanceof Node).map((a) => a.text))`),
		`["http://a.example/","https://xn--bcher-kva.example/"]`)
}

func asWindowsSavesIt(text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return data
}

func (p page) checksSignatures() {
	data := sample(p.t, words(1))
	key, other := testenv.Must(signing.GenerateKey()), testenv.Must(signing.GenerateKey())
	signed := testenv.Must(key.SignPackage(pkgtest.Parse(p.t, data))).Bytes()
	pkg, signature := p.write("signed.mpkg", data), p.write("signed.mpkg.minisig", signed)
	public := p.write("key.pub", []byte("untrusted comment: a key\n"+key.Public().String()+"\n"))
	drop := func(paths ...string) string { return p.settle("#signature", func() { p.dropPaths(paths...) }) }

	p.want("alone", drop(pkg), "Signature not checked", "its .minisig file and the publisher's public key")
	p.want("without a key", drop(signature), "Signature not checked", "Add the publisher's public key.")
	p.want("with a pasted key", p.settle("#signature", func() {
		p.eval(`$("#key").value = "` + other.Public().String() + `"; $("#key").dispatchEvent(new Event("input"))`)
	}), "✗", key.Public().ID())
	p.want("with the key's file", drop(public), "✓ Signed by the key "+key.Public().String(), "demo/caller")
	p.picture("signed")
	p.want("the next package", drop(p.write("next.mpkg", sample(p.t, words(2)))), "Signature not checked", "Add its .minisig file.")
	p.want("a stale signature", drop(signature), "✗", "the signature says that it is for")
	p.want("saved on Windows", drop(pkg, p.write("sig.txt", asWindowsSavesIt(string(signed))), p.write("key.txt", asWindowsSavesIt(key.Public().String()+"\n"))), "✓ Signed")
	p.want("a changed comment", drop(p.write("forged.minisig", bytes.ReplaceAll(signed, []byte("demo/caller"), []byte("demo/forged")))), "✗")

	check(p.t, key.Save(p.folder+"/secret.key", p.folder+"/secret.pub", ""))
	p.want("a secret key", drop(p.folder+"/secret.key"), "✗ That is a secret key")
	p.want("the key that was kept", drop(signature), "✓ Signed")
}

func (p page) comparesTwoFiles() {
	drop := func(paths ...string) string { return p.settle("#status", func() { p.dropPaths(paths...) }) }
	older := p.write("z.masp", p.account("1.9.0", "demo::bank::balances"))
	p.want("a renamed slot", drop(older, p.write("a.masp", p.account("1.10.0", "demo::bank::funds"))), "✗ These changes need version 2.0.0", "breaking")
	p.want("the title", p.text("#summary"), "library@1.9.0 → library@1.10.0")
	p.want("the changes", p.text("#contract"), "removed slot demo::bank::balancesbreaking", "added slot demo::bank::funds")
	p.picture("comparison")
	p.want("swapped", p.settle("#status", func() { run(p.tab, chromedp.Click(chromedp.CSS("#swap"))) }), "not judged", "the version goes back")

	major := p.write("b.masp", p.account("2.0.0", "demo::bank::funds"))
	p.want("a major step", drop(older, major), "✓ The step from 1.9.0 to 2.0.0 allows")
	p.want("a copy", drop(older, p.write("copy.masp", readFile(p.t, older))), "No differences")
	p.want("three files", drop(older, major, p.write("c.masp", nil)), "Too many files")
	damaged := sample(p.t, words(4))
	damaged[bytes.Index(damaged, []byte("some rodata"))] ^= 1
	p.want("a damaged file", drop(p.write("good.mpkg", sample(p.t, words(4))), p.write("bad.mpkg", damaged)), "Cannot compare", "does not verify")
}
