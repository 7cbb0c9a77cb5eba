package release

// A Container is a wire form of MASP.
type Container struct {
	Version uint8 // the first number: 4 stands for 4.0.0

	// Artifact is the form that wraps a library or a program. Its version is optional,
	// it has no kernel kind, and a dependency record is only a name and a digest.
	Artifact bool
	// Modules is the form with one list of exports, which holds their node numbers,
	// and with a list of modules and an entry point.
	Modules bool
	// RecursiveTypes adds recursive and variadic types and named calling conventions,
	// drops the big-endian layout, and limits the sizes of types.
	RecursiveTypes bool
}

var (
	masp3 = &Container{Version: 3, Artifact: true}
	masp4 = &Container{Version: 4}
	masp6 = &Container{Version: 6, Modules: true}
	masp7 = &Container{Version: 7, Modules: true, RecursiveTypes: true}
	masp8 = &Container{Version: 8, Modules: true, RecursiveTypes: true}
)

// ReadingContainer returns the releases that read MASP version.0.0.
func ReadingContainer(version uint8) Set {
	return Where(func(r *Row) bool { return r.Container.Version == version })
}

// ContainerOf returns the form of MASP version.0.0, or nil if no known release reads it.
func ContainerOf(version uint8) *Container {
	for _, r := range table {
		if r.Container.Version == version {
			return r.Container
		}
	}
	return nil
}

// WritersOfOldContainer names the releases, older than the table, that wrote MASP version.0.0. It is "" for any other.
func WritersOfOldContainer(version uint8) string {
	return map[uint8]string{0: "0.13 to 0.16", 1: "0.17", 2: "0.18 and 0.19"}[version]
}

// Containers returns the versions of MASP that some release reads, in order.
func Containers() (versions []uint8) {
	for i, r := range table {
		if i == 0 || r.Container != table[i-1].Container {
			versions = append(versions, r.Container.Version)
		}
	}
	return versions
}

// A Debug is a form of the debug_info section.
type Debug struct {
	Version              uint8
	MaxBytes, MaxStrings int
	InlineCallEnds       bool // an inline call has its last operation as well as its first
}

var (
	debug3 = &Debug{Version: 3, MaxBytes: 16 << 20, MaxStrings: 100_000}
	debug4 = &Debug{Version: 4, MaxBytes: 256 << 20, MaxStrings: 1_000_000, InlineCallEnds: true}
)
