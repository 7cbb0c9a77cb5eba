package model

// The custom section that carries docs and gates holds a version byte and then
// JSON that mirrors the package. Version 0 is read too.
const (
	MetadataSection = "package-docs"
	MetadataVersion = 1
)
