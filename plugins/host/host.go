// Package host runs format plugins and reads archives through them.
//
// Pick a plugin with [Find] or [Detect], call [Plugin.Open], and use the
// [Reader] like archive/tar's. It guarantees well-formed entries whose content
// has the stated size. Names are passed on unchecked: to put an archive on
// disk, use package ingest.
//
// Importing this package adds init functions that can take over the process.
// The built-in formats run in a second, confined process of the calling
// program, marked by the variables MIDENPKG_PLUGIN_LAUNCH and
// MIDENPKG_PLUGIN_BUILT_IN. With either one set, the process becomes a plugin
// during initialisation, and main never runs. The init functions of other
// packages may run there, and should not depend on files or the environment.
package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/internal/confine"
	"github.com/midenpkg/midenpkg/plugins/internal/frame"
)

// The limits for [Options] left at zero. They exist to end any flood, and lie
// far above those of the profiles.
const (
	defaultMaxInflated = 1 << 40
	defaultMaxEntries  = 1 << 20
	defaultTimeout     = 30 * time.Second
)

// Options adjusts one reading of an archive.
type Options struct {
	// SkipContent asks for a listing. Checksums are still checked.
	SkipContent bool
	// MaxInflated caps [Reader.Inflated]; beyond it comes [ErrInflateLimit]. The default is 1 TiB.
	MaxInflated int64
	// MaxEntries caps entries of every type; beyond it comes [ErrEntryLimit]. The default is 1<<20.
	MaxEntries int
	// Timeout is how long a plugin may make no headway. The default is 30 seconds.
	Timeout time.Duration
	// Lenient sets [plugins.Archive.Lenient].
	Lenient bool
}

// Errors to match with errors.Is.
var (
	ErrUnknownFormat = errors.New("unknown archive format")
	ErrInflateLimit  = frame.ErrInflated
	ErrEntryLimit    = frame.ErrEntries
)

// A PluginError is a failure of the plugin, where a [*plugins.Fault] is one of the archive.
type PluginError struct {
	Plugin  string
	Problem string // reads on from the plugin's name: "crashed (exit status 2)"
	Output  string // the start and the end of what it printed, made safe to show
}

func (e *PluginError) Error() string {
	text := fmt.Sprintf("plugin %s %s", e.Plugin, e.Problem)
	if e.Output != "" {
		text += "; it printed:\n" + e.Output
	}
	return text
}

// oneLine gives the problem and the plugin's output as part of a sentence.
func (e *PluginError) oneLine() string {
	if e.Output == "" {
		return e.Problem
	}
	return e.Problem + ": " + strings.ReplaceAll(strings.ReplaceAll(e.Output, excerptIndent, ""), "\n", "; ")
}

// A Plugin is a format on offer. Nothing runs until [Plugin.Open].
type Plugin struct {
	plugins.Info
	BuiltIn bool   `json:"built_in"`
	Path    string `json:"path,omitempty"`   // the installed program
	SHA256  string `json:"sha256,omitempty"` // its pin, in hex

	inProcess plugins.Format
}

// InProcess returns a plugin that runs format in the caller's own process,
// unconfined and with no timeout. It is for a format's tests and fuzzing.
func InProcess(format plugins.Format) *Plugin {
	return &Plugin{Info: format.Info(), inProcess: format}
}

// A Confinement says how this system restrains plugins.
type Confinement struct {
	Mechanisms []string `json:"mechanisms"`
	// Gap says what a plugin can do here that full confinement prevents. It is empty if nothing.
	Gap string `json:"gap,omitempty"`
}

// CurrentConfinement asks the system what it offers, and tries that on a built-in format.
func CurrentConfinement() Confinement {
	trial, err := builtIn(builtInFormats[0]).start(context.Background(), nil, noArchive(), defaultTimeout)
	if err == nil {
		trial.close()
	} else if failure, ok := errors.AsType[*PluginError](err); ok {
		return Confinement{[]string{}, "built-in formats run unconfined and installed ones are refused, because a trial plugin " + failure.oneLine()}
	}
	mechanisms, gap := confine.Status()
	return Confinement{append([]string{}, mechanisms...), gap}
}
