package diag

import (
	"fmt"
	"strings"
)

// Abridge joins the first most items for a message, and counts the rest, as in
// "a, b and 3 more".
func Abridge[T any](items []T, most int, separator string) string {
	var texts []string
	for _, item := range items[:min(len(items), most)] {
		texts = append(texts, fmt.Sprint(item))
	}
	text := strings.Join(texts, separator)
	if more := len(items) - most; more > 0 {
		text += fmt.Sprintf("%sand %d more", strings.TrimPrefix(separator, ","), more)
	}
	return text
}
