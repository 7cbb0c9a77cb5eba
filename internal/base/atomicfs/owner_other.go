//go:build !unix

package atomicfs

// isStrangers is false where each user has a temporary folder of their own.
func isStrangers(string) bool { return false }
