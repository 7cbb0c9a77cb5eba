package safetext

import (
	"fmt"
	"runtime"
	"strings"
)

// Command joins words into a line that this system's shell reads as those words, and that is harmless to show.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if runtime.GOOS == "windows" {
			quoted[i] = powerShellWord(word)
		} else {
			quoted[i] = posixWord(word)
		}
	}
	return strings.Join(quoted, " ")
}

const plainInShells = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:=+"

func posixWord(word string) string {
	switch {
	case word != "" && strings.Trim(word, plainInShells+"@,") == "":
		return word
	case Line(word) == word:
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	escaped := []byte("$'")
	for _, b := range []byte(word) {
		if strings.IndexByte(plainInShells, b) >= 0 {
			escaped = append(escaped, b)
		} else {
			escaped = fmt.Appendf(escaped, `\%03o`, b)
		}
	}
	return string(escaped) + "'"
}

// powerShellQuotes doubles all that PowerShell takes for a single quote.
var powerShellQuotes = strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛")

func powerShellWord(word string) string {
	if word != "" && strings.Trim(word, plainInShells+`\`) == "" {
		return word
	}
	return "'" + powerShellQuotes.Replace(Line(word)) + "'"
}
