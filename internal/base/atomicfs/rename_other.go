//go:build !windows

package atomicfs

// isHeldOpen is false where a reader does not stand in the way of a rename.
func isHeldOpen(error) bool { return false }
