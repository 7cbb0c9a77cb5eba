package midenhash

import (
	"encoding/hex"
	"testing"
)

func wantWord(t *testing.T, name string, got Word, want string) {
	t.Helper()
	if hex.EncodeToString(got[:]) != want {
		t.Errorf("%s is %x, want %s", name, got, want)
	}
}

// The vectors are those of Miden VM 1.0.0-rc.0.
func TestEidosKnownAnswers(t *testing.T) {
	elements := counting[:]
	wantWord(t, "no elements", Eidos.Felts(nil), "6138205c98824b39d988c538e79e7f76c6b750cfcd2b584a95e112dd73a9d229")
	wantWord(t, "1 element", Eidos.Felts(elements[:1]), "a4b033e569f5b554184353186e5ae444fe4ee8d54c019f0de8ef61582952846a")
	wantWord(t, "8 elements", Eidos.Felts(elements[:8]), "ec10d87c4980312c27885e99d69a7d57ee9cbddedd56a80795e9112cb796940a")
	wantWord(t, "9 elements", Eidos.Felts(elements[:9]), "856044e68d88f42523e8703f98be1a33db2d62087f4b956b69208c70b1a50708")

	add, pushAdd := Eidos.Felts([]uint64{0x22}), Eidos.Felts([]uint64{0x115b, 10})
	wantWord(t, "add", add, "d92602b0a83d371b465c0818dce7df3b919c768a96ed0650df402371e330ed74")
	wantWord(t, "push.10 add", pushAdd, "9f701a16ebf5fe40818e5375e1b12e6f8b7b3dfc11452b022bc272741bf34a40")
	wantWord(t, "join", Eidos.Merge(add, pushAdd, 87), "5a52239ac2842f607122755ad6b7fa7da3d96715eebb0e7963328ab9a756d602")
	wantWord(t, "loop", Eidos.Merge(add, Word{}, 85), "01f1bc5a932ff075a2b5d296e28c0c106357dcea875a126ab4415739eee30569")
	wantWord(t, "dyn", Eidos.Merge(Word{}, Word{}, 88), "b132e210d177264662ccf9019550e4295e26d37d83d49b7c8696fd357bd9c630")
	wantWord(t, "dyncall", Eidos.Merge(Word{}, Word{}, 92), "db5b327033fb6844e2a271cbd12d043b0e1b8ab626825e6a2fc7da0c56f20849")
}
