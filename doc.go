// Package midenpkg is the root of a toolchain that packs Miden VM code. It has what a
// release pipeline does with finished files: [Inspect], [Verify], [Diff], [Publish]
// and [Pull]. [Hints] gives the advice that goes with any error of this module.
//
// Use package builder to make a package, signing to sign it, codec to read one,
// ingest to read an outside archive, or plugins to add an archive format. The
// command is in cmd/midenpkg.
package midenpkg
