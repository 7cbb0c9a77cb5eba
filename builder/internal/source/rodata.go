package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/rodata"
)

func (b *Build) loadRodata() ([]rodata.Segment, error) {
	load := b.segmentsOfSection
	if b.manifest.Rodata == nil {
		load = b.segmentsOfFolder
	}
	segments, err := load()
	for _, segment := range segments {
		if !segment.Reachable() {
			b.warnf("the rodata at word 0x%x lies past the memory that today's VM can address", segment.Base)
		}
	}
	return segments, err
}

func (b *Build) segmentsOfSection() ([]rodata.Segment, error) {
	var sources []rodata.Source
	var faults []error
	used := map[string]bool{}
	for _, s := range b.manifest.Rodata {
		data := io.NewSectionReader(bytes.NewReader(s.Content), 0, int64(len(s.Content)))
		if s.Path != "" {
			var err error
			if data, err = b.folder.open(s.Path); err != nil {
				fault := b.manifest.Errorf([]string{"rodata", s.Key, "path"}, "%v", err)
				faults = append(faults, fault.WithHint("%s", strings.Join(diag.Hints(err), "; ")))
				continue
			}
			used[s.Path] = true
			b.warnOfPointer(s.Path, data)
		}
		if data.Size() == 0 {
			b.warnf("the rodata at %s is empty, and is left out", s.Key)
		}
		sources = append(sources, rodata.Source{Name: s.Key, Address: s.Address, ByteAddress: s.ByteAddress, Encoding: s.Encoding, Data: data})
	}
	b.warnOfOverriddenSegments(used)

	segments, err := rodata.Layout(sources)
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, fault := range joined.Unwrap() {
			faults = append(faults, b.rodataFault(fault))
		}
	} else {
		faults = append(faults, err)
	}
	return segments, errors.Join(faults...)
}

// rodataFault points an error about an entry of [rodata] at its line, and passes others through.
func (b *Build) rodataFault(err error) error {
	if fault, ok := errors.AsType[*rodata.SourceError](err); ok && b.manifest.Rodata != nil {
		return b.manifest.Errorf([]string{"rodata", fault.Name}, "segment %v", fault)
	}
	return err
}

// warnOfOverriddenSegments catches a [rodata] section added to an unpacked package, which drops its data.
func (b *Build) warnOfOverriddenSegments(used map[string]bool) {
	entries, _ := b.folder.list(layout.RodataFolder, func(file string) bool {
		_, err := rodata.ParseFileName(path.Base(file))
		return err != nil || used[file]
	})
	for _, e := range entries {
		b.warnf("%s is left out, because the manifest has a [rodata] section that does not name it", b.folder.name(e.path))
	}
}

func (b *Build) segmentsOfFolder() ([]rodata.Segment, error) {
	entries, err := b.folder.list(layout.RodataFolder, isHidden)
	if err != nil {
		return nil, err
	}
	var segments []rodata.Segment
	var faults []error
	taken := map[uint32]string{}
	for _, e := range entries {
		segment, err := b.storedSegment(e)
		if first, twice := taken[segment.Base]; err == nil && twice {
			err = fmt.Errorf("%s is the same address as %s", b.folder.name(e.path), b.folder.name(first))
		}
		if err != nil {
			faults = append(faults, err)
			continue
		}
		taken[segment.Base] = e.path
		segments = append(segments, segment)
	}
	slices.SortFunc(segments, func(a, b rodata.Segment) int { return cmp.Compare(a.Base, b.Base) })
	return segments, errors.Join(faults...)
}

func (b *Build) storedSegment(e entry) (rodata.Segment, error) {
	base, err := rodata.ParseFileName(path.Base(e.path))
	if e.IsDir() {
		err = errors.New("it is a folder, not a segment")
	}
	if err != nil {
		return rodata.Segment{}, diag.WithHint(b.folder.Fault(e.path, err),
			"name each file for its address, as in 0x100.bin, or place it with a [rodata] section")
	}
	return rodata.Stored(b.folder.name(e.path), base, b.folder.data(e))
}
