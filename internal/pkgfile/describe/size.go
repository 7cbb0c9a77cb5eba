package describe

import "fmt"

// Size writes a number of bytes for people: "96 B", "1.5 MiB".
func Size(n int64) string {
	if n < 1<<10 {
		return fmt.Sprintf("%d B", n)
	}
	const prefixes = "KMGTPE"
	value, i := float64(n)/(1<<10), 0
	for ; value >= 1023.95; i++ { // more would round to "1024.0"
		value /= 1 << 10
	}
	return fmt.Sprintf("%.1f %ciB", value, prefixes[i])
}
