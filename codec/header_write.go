package codec

import (
	"encoding/binary"

	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/rodata"
)

const (
	featureDocs  = 0x01
	featureDebug = 0x02

	flagVendored = 0x01
)

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

// encodeHeader returns the bytes between the two HMACs.
func encodeHeader(m *manifest.Manifest, segments []rodata.Segment) []byte {
	le := binary.LittleEndian
	out := []byte{SchemaVersion, byte(m.Kind), bit(m.Docs, featureDocs) | bit(m.Debug, featureDebug)}
	var offset uint32
	appendLengths := func(fields []string) {
		for _, field := range fields {
			out = binary.AppendUvarint(out, uint64(len(field)))
			offset += uint32(len(field))
		}
	}

	appendLengths(metadataFields(m))
	out = append(out, m.Start[:]...)

	out = binary.AppendUvarint(out, uint64(len(segments)))
	for _, segment := range segments {
		size := uint32(segment.Data.Size())
		out = le.AppendUint32(le.AppendUint32(le.AppendUint32(out, offset), segment.Base), size)
		offset += size
	}

	out = binary.AppendUvarint(out, uint64(len(m.Dependencies)))
	for _, dependency := range m.Dependencies {
		out = append(le.AppendUint32(out, offset), bit(dependency.Vendored, flagVendored))
		appendLengths(dependencyFields(dependency))
	}
	return out
}

func metadataFields(m *manifest.Manifest) []string {
	return []string{m.Name, m.Version, m.MidenVersion}
}

func dependencyFields(d manifest.Dependency) []string {
	pin := ""
	if d.Digest != nil {
		pin = string(d.Digest[:])
	}
	return []string{d.Name, d.Requirement, pin}
}
