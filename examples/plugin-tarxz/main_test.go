package main

import (
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

func TestConformsOnAnArchiveOfGNUTar(t *testing.T) {
	archive := testenv.Must(testenv.Command(t, "tar", "-cJf", "-", "main.go").Output())
	samples := []plugintest.Sample{{Data: archive}}
	for _, result := range testenv.Must(plugintest.Run(t.Context(), host.InProcess(format{}), plugintest.Options{Samples: samples})) {
		if !result.Passed {
			t.Errorf("%s: %s", result.Check, result.Problem)
		}
	}
}
