package diag

import "testing"

func TestAbridge(t *testing.T) {
	for want, got := range map[string]string{
		"":                 Abridge([]int{}, 2, ", "),
		"1, 2":             Abridge([]int{1, 2}, 2, ", "),
		"1, 2 and 1 more":  Abridge([]int{1, 2, 3}, 2, ", "),
		"1\n2\nand 2 more": Abridge([]int{1, 2, 3, 4}, 2, "\n"),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
