package disk

import (
	"bytes"
	"os"
)

// sameFile reports whether two files agree in content and execute bit.
func sameFile(pathA, pathB string) bool {
	infoA, errA := os.Stat(pathA)
	infoB, errB := os.Stat(pathB)
	if errA != nil || errB != nil || infoA.Size() != infoB.Size() || (infoA.Mode()^infoB.Mode())&0o100 != 0 {
		return false
	}
	a, err := os.Open(pathA)
	if err != nil {
		return false
	}
	defer a.Close()
	b, err := os.Open(pathB)
	if err != nil {
		return false
	}
	defer b.Close()

	size := min(infoA.Size()+1, batchBytes)
	bufferA, bufferB := make([]byte, size), make([]byte, size)
	for {
		nA, ended, errA := fill(a, bufferA)
		nB, _, errB := fill(b, bufferB)
		if errA != nil || errB != nil || !bytes.Equal(bufferA[:nA], bufferB[:nB]) {
			return false
		}
		if ended {
			return true
		}
	}
}
