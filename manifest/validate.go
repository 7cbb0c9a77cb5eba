package manifest

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/rodata"
)

// Validate applies the rules of [Parse] to a value that came from a package
// or from Go code. It returns the first fault.
func (m *Manifest) Validate() error {
	if err := CheckName(m.Name); err != nil {
		return err
	}
	if err := CheckVersion(m.Version); err != nil {
		return err
	}
	if m.MidenVersion != "" {
		if err := CheckVersion(m.MidenVersion); err != nil {
			return fmt.Errorf("miden-version: %w", err)
		}
	}
	switch {
	case m.Kind != Library && m.Kind != Program:
		return fmt.Errorf("unknown package type %d", m.Kind)
	case m.Kind == Program && m.Start.IsZero():
		return errors.New("a program needs an entrypoint")
	}
	if err := m.About.Validate(); err != nil {
		return err
	}
	if err := validateSegments(m.Rodata); err != nil {
		return err
	}
	return validateDependencies(m.Dependencies)
}

func validateSegments(segments []Segment) error {
	taken := make(map[uint64]bool, len(segments))
	for i := range segments {
		s := &segments[i]
		if err := s.validate(); err != nil {
			return fmt.Errorf("rodata segment %#x: %w", s.Address, err)
		}
		if taken[s.firstByte()] {
			return fmt.Errorf("two rodata segments start at %#x", s.Address)
		}
		taken[s.firstByte()] = true
	}
	return nil
}

func (s *Segment) validate() error {
	switch {
	case s.Encoding != rodata.Bytes && s.Encoding != rodata.Words:
		return fmt.Errorf("unknown encoding %d", s.Encoding)
	case (s.Path == "") == (s.Content == nil):
		return errors.New("it needs exactly one of path and content")
	case s.Path != "":
		if err := checkInnerPath(s.Path); err != nil {
			return err
		}
	}
	if err := s.checkUnit(); err != nil {
		return err
	}
	return s.checkAddress()
}

func validateDependencies(dependencies []Dependency) error {
	if len(dependencies) > MaxDependencies {
		return fmt.Errorf("%d dependencies are more than the limit of %d", len(dependencies), MaxDependencies)
	}
	previous := ""
	for _, d := range dependencies {
		if err := CheckName(d.Name); err != nil {
			return fmt.Errorf("dependency: %w", err)
		}
		if err := d.validateSource(); err != nil {
			return fmt.Errorf("dependency %s: %w", d.Name, err)
		}
		switch {
		case d.Name == previous:
			return fmt.Errorf("dependency %s is listed twice", d.Name)
		case d.Name < previous:
			return fmt.Errorf("dependencies are not sorted by name: %s follows %s", d.Name, previous)
		}
		previous = d.Name
	}
	return nil
}

func (d Dependency) validateSource() error {
	if d.Requirement != "" || d.Path == "" {
		if err := checkRequirement(d.Requirement); err != nil {
			return err
		}
	}
	if d.Path != "" {
		if err := checkDependencyPath(d.Path); err != nil {
			return err
		}
	}
	if d.Key != "" {
		if err := checkKey(d.Key); err != nil {
			return err
		}
	}
	return d.checkProvided()
}

func (d Dependency) checkProvided() error {
	if d.Provided && (d.Digest != nil || d.Vendored || d.Path != "" || d.Key != "") {
		return errors.New(`a provided dependency is never looked up, so it takes no "digest", "vendored", "path" or "key"`)
	}
	return nil
}
