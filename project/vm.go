package project

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
)

// A chosenVM is the release that a project is compiled for, and who says so.
type chosenVM struct {
	toolchain.Target
	origin string
}

// chooseVM follows midenup, whose last resort is mainnet.
func chooseVM(dir, given string) (chosenVM, error) {
	if given != "" {
		target, err := toolchain.Resolve(given)
		return chosenVM{target, ""}, err
	}
	channel, origin, err := toolchain.Selected(dir)
	if err != nil {
		return chosenVM{}, err
	}
	if channel == "" {
		channel, origin = "mainnet", "the default"
		if installed, err := os.Readlink(filepath.Join(toolchain.Home(), "toolchains", "default")); err == nil && toolchain.Home() != "" {
			channel, origin = filepath.Base(installed), "midenup's default toolchain"
		}
	}
	if strings.IndexFunc(channel, unicode.IsDigit) == 0 {
		channel = toolchain.ChannelPrefix + channel
	}
	target, err := toolchain.Resolve(channel)
	if err != nil {
		return chosenVM{}, diag.WithHint(fmt.Errorf("%s names %.40q: %w", origin, channel, err), "name the VM release with --vm")
	}
	return chosenVM{target, channel + ", from " + origin}, nil
}

func (vm chosenVM) explain(err error) error {
	if vm.origin == "" {
		return err
	}
	return diag.WithHint(err, "that release is the one of %s; %s or --vm names another", vm.origin, toolchain.FileName)
}
