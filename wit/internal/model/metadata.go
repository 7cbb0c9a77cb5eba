package model

import "encoding/json"

// The custom section that carries docs and gates holds a version byte and then
// a PackageMetadata in JSON. Empty members are left out, and unknown ones are
// an error. Version 0 is read too.
const (
	MetadataSection = "package-docs"
	MetadataVersion = 1
)

// PackageMetadata is the root of the JSON. It covers no other package.
type PackageMetadata struct {
	Docs       *string                      `json:"docs"`
	Worlds     map[string]WorldMetadata     `json:"worlds"`
	Interfaces map[string]InterfaceMetadata `json:"interfaces"`
}

// WorldMetadata describes a world. Its maps are by WorldItem.Key.
type WorldMetadata struct {
	Docs      *string            `json:"docs"`
	Stability *StabilityMetadata `json:"stability"`
	// Interfaces (the unnamed ones) and Funcs name an import or, as version 0
	// had no other place for it, an export when there is no such import.
	Interfaces       map[string]InterfaceMetadata `json:"interfaces"`
	Types            map[string]TypeMetadata      `json:"types"`
	Funcs            map[string]FunctionMetadata  `json:"funcs"`
	InterfaceExports map[string]InterfaceMetadata `json:"interface_exports"`
	FuncExports      map[string]FunctionMetadata  `json:"func_exports"`
	// The rest is the WorldItem.Notes of named interfaces.
	InterfaceImportStability map[string]StabilityMetadata `json:"interface_import_stability"`
	InterfaceExportStability map[string]StabilityMetadata `json:"interface_export_stability"`
	InterfaceImportDocs      map[string]string            `json:"interface_import_docs"`
	InterfaceExportDocs      map[string]string            `json:"interface_export_docs"`
}

// InterfaceMetadata describes an interface.
type InterfaceMetadata struct {
	Docs      *string                     `json:"docs"`
	Stability *StabilityMetadata          `json:"stability"`
	Funcs     map[string]FunctionMetadata `json:"funcs"`
	Types     map[string]TypeMetadata     `json:"types"`
}

// FunctionMetadata is {"docs": …, "stability": …}, or in version 0 just the
// docs: a string or null.
type FunctionMetadata = json.RawMessage

// TypeMetadata describes a named type.
type TypeMetadata struct {
	Docs      *string            `json:"docs"`
	Stability *StabilityMetadata `json:"stability"`
	Items     map[string]string  `json:"items"` // the docs of members
}

// StabilityMetadata is {"stable": {"since": V, "deprecated": V}},
// {"unstable": {"feature": F, "deprecated": V}} or "unknown".
type StabilityMetadata = json.RawMessage
