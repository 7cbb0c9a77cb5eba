package rodata

// An Encoding says how source bytes become field elements.
type Encoding uint8

const (
	// Bytes makes one element of every 4 bytes, little-endian.
	Bytes Encoding = iota
	// Words makes one element of every 8 bytes, little-endian. Each must be below the field's modulus.
	Words
)
