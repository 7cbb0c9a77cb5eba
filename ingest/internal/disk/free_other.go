//go:build !linux && !darwin && !windows

package disk

func freeBytes(string) (free int64, known bool) { return 0, false }

func hasFewerInodes(string, uint64) bool { return false }
