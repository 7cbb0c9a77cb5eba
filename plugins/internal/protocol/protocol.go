// Package protocol holds what the SDK and the host agree on: the code generated
// from plugin.proto, the handshake, and the files that a plugin inherits.
package protocol

//go:generate sh generate.sh

// Version changes only when an old plugin could no longer serve a new host.
const Version = 1

const (
	// MaxTextBytes caps a message, a warning or the name in a fault.
	MaxTextBytes = 4096
	// MaxWarnings caps the warnings about one archive.
	MaxWarnings = 16
	// MaxMessageBytes caps a gRPC message from a plugin. None carries content.
	MaxMessageBytes = 256 << 10
)
