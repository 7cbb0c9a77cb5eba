package registry

import "testing"

func TestPlainHTTPDoesNotReachAProjectsRegistries(t *testing.T) {
	config := Config{files: []*configFile{
		{registries: map[string]*place{"mine": {}}},
		{registries: map[string]*place{"theirs": {}}, isProject: true},
	}}
	for name, want := range map[string]bool{"mine": true, "theirs": false} {
		if got := config.placeOf(name, nil, Options{PlainHTTP: true}).plainHTTP; got != want {
			t.Errorf("%s: plain HTTP is %v", name, got)
		}
	}
}
