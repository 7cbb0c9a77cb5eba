package main

import "fmt"

func archiveSuite(b *bench) {
	b.library("site", "[extras]\ndocs = true\n")
	b.shell(`cp -rL "$(go env GOROOT)/src" src
		chmod -R u+w src
		tar -cf src.tar src; gzip <src.tar >src.tgz; zip -qr src.zip src
		mkdir site/etc; mv src site/etc/docs; echo docs >site/etc/docs/index.html`)
	extract := func(label, file string) command {
		return command{label: label, line: "midenpkg archive extract " + file + " -C out/tree"}
	}
	b.compare(extract("`archive extract`, Go's `src` as tar", "src.tar"),
		command{label: "GNU tar", line: "tar -xf src.tar -C out", goal: 1.2})
	b.compare(extract("the same as tgz", "src.tgz"),
		command{label: "`tar -xzf`", line: "tar -xzf src.tgz -C out", goal: 0.7},
		command{label: "`tar -I pigz`", line: "tar -I pigz -xf src.tgz -C out", goal: 0.9},
		command{label: "`tar -I igzip`", line: "tar -I igzip -xf src.tgz -C out", goal: 0.9},
		command{label: "bsdtar", line: "bsdtar -xf src.tgz -C out"})
	b.compare(extract("the same as zip", "src.zip"),
		command{label: "`unzip`", line: "unzip -q src.zip -d out", goal: 0.4},
		command{label: "bsdtar", line: "bsdtar -xf src.zip -C out"})
	// Go's tests hold private keys.
	b.compare(command{label: "`build` with that tree as docs", line: "midenpkg build site -o out --allow-secrets"},
		command{label: "`zip -r`", line: "zip -qr out/docs.zip site/etc/docs", goal: 0.35})
}

// largeArchiveSuite shows memory at the built-in profiles' caps: four files, 1 GiB in all less the headers.
func largeArchiveSuite(b *bench) {
	for i := range 4 {
		b.noise(fmt.Sprint("large/", i), gibibyte/4-1<<20)
	}
	b.shell("tar -cf large.tar large; pigz -1 <large.tar >large.tgz; bsdtar -a --options compression-level=1 -cf large.zip large; rm -r large")
	for _, format := range []string{"tar", "tgz", "zip"} {
		b.compare(command{label: "`archive extract`, 1 GiB as " + format, line: "midenpkg archive extract large." + format + " -C out/tree"},
			command{label: "bsdtar", line: "bsdtar -xf large." + format + " -C out"})
	}
}
