// Package toolchain turns the name of a network or a toolchain into a VM release.
// It reads an installed midenup and never writes to it. Start with [Resolve].
package toolchain

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// ChannelPrefix marks a toolchain's version, as in toolchain-0.17, which would otherwise read as a VM's.
const ChannelPrefix = "toolchain-"

// ErrSyntax means that a text is neither a version nor a known name.
var ErrSyntax = errors.New("not a Miden VM release such as 0.35, a network such as mainnet, or a toolchain such as toolchain-0.17")

// A Target is a VM release, and how it was found.
type Target struct {
	release.VM

	// Source is "" for a version. For a name it says who gave its meaning, as in
	// "mainnet, by the installed midenup".
	Source string
}

// String returns the version, with its source in parentheses.
func (t Target) String() string {
	if t.Source == "" {
		return t.VM.String()
	}
	return fmt.Sprintf("%s (%s)", t.VM, t.Source)
}

// Resolve takes a VM version, a network or a toolchain. An installed midenup is
// asked first, then the built-in table.
func Resolve(text string) (Target, error) {
	version, source, err := Version(text)
	if err != nil {
		return Target{}, err
	}
	vm, err := release.Find(version)
	switch {
	case errors.As(err, new(*release.UnknownError)):
		if source != "" {
			err = fmt.Errorf("%s: %w", source, err)
		}
		return Target{}, diag.WithHint(err, "if that release is newer than this program, %s", release.UpdateAdvice)
	case err != nil:
		return Target{}, fmt.Errorf("%q is %w", text, ErrSyntax)
	}
	return Target{vm, source}, nil
}

// Version returns the version that a name stands for, and who says so. Any other text is returned as it is.
func Version(text string) (version, source string, err error) {
	channel, named := Channel(text)
	if !named {
		return text, "", nil
	}
	byMidenup := text + ", by the installed midenup"
	if version := installedVM(channel); version != "" {
		return version, byMidenup, nil
	}
	version = release.VMOfChannel(channel)
	if version == "" {
		return "", "", diag.WithHint(fmt.Errorf("%s: toolchain %s is not installed, and not known to this midenpkg", text, channel),
			"install it with midenup, name the VM's version, or %s", release.UpdateAdvice)
	}
	if linkedChannel(text) != "" {
		return version, byMidenup, nil
	}
	return version, fmt.Sprintf("%s, by the built-in table of %s", text, release.NamesDate), nil
}

// Channel returns the midenup channel, such as 0.17.0, of a network or toolchain name.
func Channel(name string) (channel string, ok bool) {
	if channel, ok := strings.CutPrefix(name, ChannelPrefix); ok {
		if strings.Count(channel, ".") == 1 {
			channel += ".0"
		}
		_, err := semreq.ParseVersion(channel)
		return channel, err == nil
	}
	networks := release.Networks()
	i := slices.IndexFunc(networks, func(n release.Network) bool { return n.Name == name })
	if i < 0 {
		return "", false
	}
	return cmp.Or(linkedChannel(name), networks[i].Channel), true
}

// Home returns the folder in which midenup keeps its toolchains, which need not exist.
func Home() string {
	if home := os.Getenv("MIDENUP_HOME"); home != "" {
		return home
	}
	data := os.Getenv("XDG_DATA_HOME")
	if data == "" && (runtime.GOOS == "darwin" || runtime.GOOS == "windows") {
		data, _ = os.UserConfigDir() // the data folder too, on these systems
	} else if user, err := os.UserHomeDir(); data == "" && err == nil {
		data = filepath.Join(user, ".local", "share")
	}
	if data == "" {
		return ""
	}
	return filepath.Join(data, "midenup")
}

// linkedChannel returns the channel that midenup has installed for a network, or "".
func linkedChannel(network string) string {
	if Home() == "" {
		return ""
	}
	target, err := os.Readlink(filepath.Join(Home(), "toolchains", network))
	if err != nil {
		return ""
	}
	channel := filepath.Base(target)
	if _, err := semreq.ParseVersion(channel); err != nil {
		return ""
	}
	return channel
}

// installedVM returns the version of the VM that midenup has installed for a channel, or "".
func installedVM(channel string) string {
	var state struct {
		Installations []struct {
			Channel    string
			Custom     any
			Components []struct {
				Name    string
				Version struct{ Version string }
			}
		}
	}
	if Home() == "" {
		return ""
	}
	data, err := os.ReadFile(filepath.Join(Home(), "state.json"))
	if err != nil || json.Unmarshal(data, &state) != nil {
		return ""
	}
	for _, installation := range state.Installations {
		for _, component := range installation.Components {
			if installation.Channel == channel && installation.Custom == nil && component.Name == "vm" {
				return component.Version.Version
			}
		}
	}
	return ""
}
