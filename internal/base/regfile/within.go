package regfile

import "path/filepath"

// Within follows the links in path, and returns the way from dir to where they lead.
// It reports false if that is outside dir, or does not exist.
func Within(dir, path string) (inside string, ok bool) {
	resolve := func(path string) string {
		absolute, _ := filepath.Abs(path)
		resolved, _ := filepath.EvalSymlinks(absolute) // "" on failure, which Rel refuses
		return resolved
	}
	top := resolve(dir)
	inside, err := filepath.Rel(top, resolve(path))
	if top == "" || err != nil || !filepath.IsLocal(inside) {
		return "", false
	}
	return inside, true
}
