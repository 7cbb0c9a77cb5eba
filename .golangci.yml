version: "2"
run:
  build-tags: [oracle, manual]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, gocritic, nilerr, nolintlint, revive, unconvert, usestdlibvars]
  settings:
    # The layers of docs/architecture.md, from the bottom. Each imports only itself and those before it.
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["${base-path}/internal/base/**", "!$test"]
          deny: &the-module [{pkg: github.com/midenpkg/midenpkg, desc: imports must point down the layers in docs/architecture.md}]
          allow: [&base github.com/midenpkg/midenpkg/internal/base]
        miden:
          list-mode: lax
          files: ["${base-path}/internal/miden/**", "!$test"]
          deny: *the-module
          allow: [*base,
            &miden github.com/midenpkg/midenpkg/internal/miden]
        formats:
          list-mode: lax
          files: ["${base-path}/manifest/**", "${base-path}/rodata/**", "${base-path}/mast/**", "${base-path}/wit/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden,
            &manifest github.com/midenpkg/midenpkg/manifest,
            &rodata github.com/midenpkg/midenpkg/rodata,
            &mast github.com/midenpkg/midenpkg/mast,
            &wit github.com/midenpkg/midenpkg/wit]
        containers:
          list-mode: lax
          files: ["${base-path}/signing/**", "${base-path}/codec/**", "${base-path}/masp/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit,
            &signing github.com/midenpkg/midenpkg/signing,
            &codec github.com/midenpkg/midenpkg/codec,
            &masp github.com/midenpkg/midenpkg/masp]
        pkgfile:
          list-mode: lax
          files: ["${base-path}/internal/pkgfile/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp,
            &pkgfile github.com/midenpkg/midenpkg/internal/pkgfile]
        ingest:
          list-mode: lax
          files: ["${base-path}/ingest/**", "${base-path}/plugins/**", "!$test", "!${base-path}/{ingest,plugins}/internal/*test/*"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp, *pkgfile,
            &ingest github.com/midenpkg/midenpkg/ingest,
            &plugins github.com/midenpkg/midenpkg/plugins]
        deps:
          list-mode: lax
          files: ["${base-path}/deps/**", "${base-path}/vendor-cache/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp, *pkgfile, *ingest, *plugins,
            &deps github.com/midenpkg/midenpkg/deps,
            &vendor-cache github.com/midenpkg/midenpkg/vendor-cache]
        builder:
          list-mode: lax
          files: ["${base-path}/builder/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp, *pkgfile, *ingest, *plugins, *deps, *vendor-cache,
            &builder github.com/midenpkg/midenpkg/builder]
        project:
          list-mode: lax
          files: ["${base-path}/project/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp, *pkgfile, *ingest, *plugins, *deps, *vendor-cache, *builder,
            &project github.com/midenpkg/midenpkg/project]
        web:
          list-mode: lax
          files: ["${base-path}/web/**", "!$test"]
          deny: *the-module
          allow: [*base, *miden, *manifest, *rodata, *mast, *wit, *signing, *codec, *masp, *pkgfile, *ingest, *plugins, *deps, *vendor-cache, *builder, *project,
            &web github.com/midenpkg/midenpkg/web]
        command:
          list-mode: lax
          files: ["${base-path}/*.go", "${base-path}/cmd/**", "!$test"]
          deny: [{pkg: github.com/midenpkg/midenpkg/internal/testkit, desc: it serves only tests and benchmarks}]
  exclusions:
    generated: strict
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/midenpkg/midenpkg]
