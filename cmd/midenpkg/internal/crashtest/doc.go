// Package crashtest holds tests that run the real midenpkg binary on Linux and
// mistreat it: they kill it, fill its disk, interrupt it, race it against
// itself, and feed it inputs at its limits under caps on memory and CPU time.
//
// A fault strikes at the Nth system call that changes a file, so no test
// depends on timing. By default a sample of those calls is tried; to try all:
//
//	go test ./cmd/midenpkg/internal/crashtest -v -exhaustive
//
// A new writing command needs an entry in one of the scenarios files, and a new
// limit one in the limits test of its format.
package crashtest
