package builder_test

import (
	"bytes"
	"testing"
)

func TestMASPFileIsStoredTheSameHoweverItWasSaved(t *testing.T) {
	const text = "# notes\n[package]\ndescription = \"a sample\"\n"
	want := builtBytes(t, sourceTree{"etc/masp.toml": text}.write(t))
	for _, saved := range []string{asWindowsSavesIt(text), "\ufeff" + text} {
		got := builtBytes(t, sourceTree{"etc/masp.toml": saved}.write(t))
		if !bytes.Equal(got, want) {
			t.Errorf("%q gives another package", saved)
		}
		roundTrip(t, got)
	}
}
