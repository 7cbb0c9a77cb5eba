package host

import "fmt"

// List returns the plugins on offer, and a warning for each that cannot be used.
func List() (all []*Plugin, warnings []string, err error) {
	for _, format := range builtInFormats() {
		all = append(all, builtIn(format))
	}
	return all, nil, nil
}

// Find returns the plugin for a format's name. If there is none, the error matches [ErrUnknownFormat].
func Find(name string) (*Plugin, error) {
	for _, format := range builtInFormats() {
		if format.Info().Name == name {
			return builtIn(format), nil
		}
	}
	return nil, fmt.Errorf("%w %q", ErrUnknownFormat, name)
}
