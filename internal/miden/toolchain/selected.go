package toolchain

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

// FileName is the file in which a project names its toolchain.
const FileName = "miden-toolchain.toml"

// maxFileBytes is far more than that file needs.
const maxFileBytes = 1 << 20

// Selected returns the channel that is asked for in dir, such as "0.17.0" or "testnet", and what
// asks for it: MIDENUP_TOOLCHAIN, or the nearest miden-toolchain.toml. Both are "" if nothing does.
func Selected(dir string) (channel, source string, err error) {
	const variable = "MIDENUP_TOOLCHAIN"
	if channel := os.Getenv(variable); channel != "" {
		return channel, variable, nil
	}
	at, err := filepath.Abs(dir)
	if err != nil {
		return "", "", err
	}
	for below := ""; at != below; at, below = filepath.Dir(at), at {
		path := filepath.Join(at, FileName)
		data, err := regfile.Read(path, maxFileBytes)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return "", "", err
		}
		channel, err := channelIn(path, data)
		return channel, path, err
	}
	return "", "", nil
}

func channelIn(path string, data []byte) (string, error) {
	text, err := textfile.Decode(path, data)
	if err != nil {
		return "", err
	}
	document, faults := tomltree.Parse(path, text)
	if len(faults) > 0 {
		return "", faults.Err()
	}
	channel := document.Root.Get("toolchain", "channel")
	if channel == nil || channel.Kind != tomltree.String {
		return "", diag.WithHint(fmt.Errorf("%s names no channel", path), `write channel = "mainnet" under [toolchain]`)
	}
	return channel.Text, nil
}

// Sysroot returns the folder of the toolchain that the Miden tools use in dir: MIDEN_SYSROOT,
// or the one that midenup has installed. It is "" if there is none.
func Sysroot(dir string) (string, error) {
	if sysroot := os.Getenv("MIDEN_SYSROOT"); sysroot != "" {
		return sysroot, nil
	}
	toolchains := filepath.Join(Home(), "toolchains")
	if _, err := os.Stat(toolchains); err != nil || Home() == "" {
		return "", nil //nolint:nilerr // midenup is not installed
	}
	selected, _, err := Selected(dir)
	if err != nil {
		return "", err
	}
	names := []string{selected, selected + ".0"}
	if selected == "" {
		names = []string{"default", "mainnet"}
	}
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(toolchains, name, "lib")); err == nil && info.IsDir() && filepath.IsLocal(name) {
			return filepath.Join(toolchains, name), nil
		}
	}
	return "", nil
}
