package masp_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// smallest is the library t 0.1.0, whose one procedure ::t::sum is the block "add".
func smallest(tb testing.TB, format masp.Format, version mast.Version, digest string) []byte {
	return unhex(tb, fmt.Sprintf(`4d41535000 %02x0000 0374 0b302e312e30 00 00
		4d415354 00 0000%02x 03 01 03 00000000 17 0322 01000000 01000000 00 0000000000000030 %s 01
		03 01 0800 3a3a743a3a73756d 01 00000000 01 00000000 %[3]s 00 01
		03 0300 3a3a74 01 01 00 01`, uint8(format), uint8(version), digest))
}

const addByPoseidon2 = "2f080a21a9b6f61a5230c564c7db4d830b32588988b27869bb23a6189cc9352d"

// The values are those of the Miden crates 0.35.0 and 1.0.0-rc.0.
func TestCommitments(t *testing.T) {
	for _, c := range []struct {
		file               []byte
		want, withoutNodes string
	}{
		{smallest(t, masp.Format7, mast.Version4, addByPoseidon2), `
			0x54d0c91dcce55097594e438e125ad8f592d775c6d3e37eca9dcdc713b45a16a0 0x704c6e4946469d8f557c6132837faa97e16674171f4bd15d40a01db5bedabe9a
			0xe30c657ea2b024a0d9123bcc781d14e2dcedaa05687f7541d43c25362932079c 0xef8ab8820ae7944709823406dc09c211054c23b9dbdf7d1e3ac3c33fff06bac7
			0xd6e3f3693fe27596f472d4243146b87a8ba716731e4e3fceb5bf9dfccfd2c58c 0x16b6af0ea0829fe4a1614977eb845a847975dbf4e36f3a5ec17840f8a28879d8`,
			"0xc6710bf56e73be92308e62befdb4b52636099c1ce11f1d932f34666a7665f2f2"},
		{smallest(t, masp.Format8, mast.Version5, "d92602b0a83d371b465c0818dce7df3b919c768a96ed0650df402371e330ed74"), `
			0x16742fdc59a1ef47c5d5b242d5c3140962f5be91ded6972d5fe9f937b3a1d008 0xf14fe61190cbbf65180c4a20d0c9ad39acf83ac3bd72b77588d24c34d29aca62
			0x3d08f9c24916c3739a16920dcbd88c7633db55b041e9f97c27f3df9b6c571058 0x7825d9ab220aa64bbc036221d6b74470b125003d7ee07278c75ef0001fa09e53
			0x0fa2e53caf3573760d84cca4eced562fe47f87b0073925331bc407a1e887d142 0x7fcbf3a4f52daf1b2769b0bb2df2bb01d31f41d63d57855afd903d97141e1b40`,
			"0x62dfad8dd7b3056139a2de03a65ecb188e362bf20402462b304d3e20bcf54b20"},
	} {
		p := checkRoundTrip(t, c.file)
		all := p.Commitments()
		if got, want := fmt.Sprint(*all), "{"+strings.Join(strings.Fields(c.want), " ")+"}"; got != want || p.Digest() != all.Dependency {
			t.Errorf("MASP %s: got %s\nwant %s", p.Format, got, want)
		}
		p.Exports[0].Node, p.Exports[0].SourceNode = nil, nil
		if got := p.Digest().String(); got != c.withoutNodes {
			t.Errorf("MASP %s without node numbers: got %s", p.Format, got)
		}
	}
	if decode(t, fixture(t, "vm0.25/library.masp")).Commitments() != nil {
		t.Error("MASP 6 has commitments")
	}
}

func TestStrippedIsWhatTheMidenToolsWrite(t *testing.T) {
	for _, name := range fixtures(t, "*-stripped.masp") {
		whole := decode(t, fixture(t, strings.Replace(name, "-stripped", "", 1)))
		stripped, err := whole.Stripped()
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if !bytes.Equal(encode(t, stripped), fixture(t, name)) || stripped.Digest() != whole.Digest() {
			t.Errorf("%s: other bytes, or another digest", name)
		}
	}
}
