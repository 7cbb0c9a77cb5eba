//go:build !amd64 && !arm64

package confine

func hasSeccomp() bool { return false }

func applySeccomp(uint64) error { return nil }
