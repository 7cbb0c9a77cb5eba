package midenpkg

import "github.com/midenpkg/midenpkg/internal/base/diag"

// Hints returns the advice that this module attached to err, which the command
// prints below it. Much of it names a command-line flag, so it is no part of
// the error's text. Only a fault in a manifest or in WIT has advice in its text:
// how to mend that file, which is also in the Hint field of the fault.
func Hints(err error) []string { return diag.Hints(err) }
