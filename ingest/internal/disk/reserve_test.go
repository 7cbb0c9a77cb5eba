package disk

import (
	"errors"
	"syscall"
	"testing"
)

func TestAReserveRefusesWhatWouldFillTheDisk(t *testing.T) {
	reserve := &Reserve{Dir: t.TempDir()}
	free, known := freeBytes(reserve.Dir)
	if !known {
		t.Skip("this file system does not tell its free space")
	}
	if err := reserve.Spend(1); err != nil {
		t.Error(err)
	}
	if err := reserve.Spend(2 * free); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("got %v", err)
	}
}
