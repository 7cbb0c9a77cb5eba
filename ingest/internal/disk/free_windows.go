package disk

import "golang.org/x/sys/windows"

func freeBytes(dir string) (free int64, known bool) {
	var available uint64
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil || windows.GetDiskFreeSpaceEx(name, &available, nil, nil) != nil {
		return 0, false
	}
	return int64(available), true
}

func hasFewerInodes(string, uint64) bool { return false }
