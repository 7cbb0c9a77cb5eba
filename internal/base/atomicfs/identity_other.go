//go:build !unix && !windows

package atomicfs

// identity is unknown here, so no killed run's work is finished.
func identity(string) string { return "" }
