//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// patience is far more than any step takes; it only ends a hung test.
const patience = 90 * time.Second

type object = map[string]any

// A browser is one tab of headless Chromium, driven by the DevTools protocol over a pair of pipes.
type browser struct {
	t         *testing.T
	commands  *os.File
	replies   *os.File
	decoder   *json.Decoder
	session   string
	lastID    int
	events    []message
	downloads string
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

// nulsAsSpaces turns the protocol's separator into one that JSON skips.
type nulsAsSpaces struct{ *os.File }

func (r nulsAsSpaces) Read(p []byte) (int, error) {
	n, err := r.File.Read(p)
	for i, b := range p[:max(n, 0)] {
		if b == 0 {
			p[i] = ' '
		}
	}
	return n, err
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	args := strings.Fields(`--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run
		--disable-background-networking --disable-component-update --disable-sync --hide-scrollbars`)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	cmd := exec.Command(testenv.Tool(t, "chromium"), append(args, "--user-data-dir="+t.TempDir(), "about:blank")...)
	theirIn, commands, err := os.Pipe()
	check(t, err)
	replies, theirOut, err := os.Pipe()
	check(t, err)
	b := &browser{t: t, commands: commands, replies: replies, decoder: json.NewDecoder(nulsAsSpaces{replies}), downloads: t.TempDir()}
	// Every child inherits standard error, so with a pipe there Wait outlasts them all.
	cmd.ExtraFiles, cmd.Stderr, cmd.WaitDelay = []*os.File{theirIn, theirOut}, new(strings.Builder), patience
	check(t, cmd.Start())
	theirIn.Close()
	theirOut.Close()
	t.Cleanup(func() {
		commands.Close() // Chromium then quits
		defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
		_ = cmd.Wait()
		replies.Close()
	})

	b.call("Browser.setDownloadBehavior", object{"behavior": "allowAndName", "downloadPath": b.downloads, "eventsEnabled": true})
	target := b.call("Target.createTarget", object{"url": "about:blank"})["targetId"]
	b.session, _ = b.call("Target.attachToTarget", object{"targetId": target, "flatten": true})["sessionId"].(string)
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
		b.call(domain+".enable", nil)
	}
	return b
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b *browser) receive() (m message) {
	b.t.Helper()
	check(b.t, b.replies.SetReadDeadline(time.Now().Add(patience)))
	check(b.t, b.decoder.Decode(&m))
	if m.Method != "" {
		b.events = append(b.events, m)
	}
	return m
}

func (b *browser) call(method string, params object) (result object) {
	b.t.Helper()
	b.lastID++
	request := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	text, err := json.Marshal(request)
	check(b.t, err)
	_, err = b.commands.Write(append(text, 0))
	check(b.t, err)
	for {
		if m := b.receive(); m.ID == b.lastID {
			if m.Error != nil {
				b.t.Fatalf("%s: %s", method, m.Error)
			}
			check(b.t, json.Unmarshal(m.Result, &result))
			return result
		}
	}
}

// after runs action and returns the first event since then with that method, and containing text.
func (b *browser) after(action func(), method, text string) (params object) {
	b.t.Helper()
	next := len(b.events)
	for action(); ; next++ {
		for next == len(b.events) {
			b.receive()
		}
		if m := b.events[next]; m.Method == method && strings.Contains(string(m.Params), text) {
			check(b.t, json.Unmarshal(m.Params, &params))
			return params
		}
	}
}

// eval runs the body of an async function in the page, and returns its result as a string.
func (b *browser) eval(body string) string {
	b.t.Helper()
	const helpers = `const $ = (q) => document.querySelector(q);
		const until = async (f) => { while (!f()) await new Promise((r) => setTimeout(r, 10)); };`
	reply := b.call("Runtime.evaluate", object{"expression": "(async () => {" + helpers + body + "})().then(String)", "awaitPromise": true})
	if thrown, ok := reply["exceptionDetails"]; ok {
		b.t.Fatalf("%s\nthrew %v", body, thrown)
	}
	value, _ := reply["result"].(object)["value"].(string)
	return value
}

func (b *browser) press(key string, code int, text string) {
	b.t.Helper()
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", object{"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text})
	}
}

func (b *browser) resize(width, height int, scheme string) {
	b.t.Helper()
	b.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
	b.call("Emulation.setEmulatedMedia", object{"features": []object{{"name": "prefers-color-scheme", "value": scheme}}})
}
