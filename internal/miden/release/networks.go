package release

// NamesDate is the day of the midenup manifest that [Toolchains] and [Networks] are from.
const NamesDate = "2026-10-28"

// A Toolchain is a channel of midenup, and the VM that it installs.
type Toolchain struct{ Channel, VM string }

// Toolchains lists the channels, oldest first.
func Toolchains() []Toolchain {
	return []Toolchain{
		{"0.14.0", "0.22.4"},
		{"0.15.0", "0.23.4"},
		{"0.16.0", "0.29.4"},
		{"0.17.0", "0.35.0"},
		{"0.18.0", "0.36.2"},
	}
}

// A Network is a public Miden network, and the channel that it runs.
type Network struct{ Name, Channel string }

// Networks lists the networks.
func Networks() []Network {
	return []Network{{"mainnet", "0.17.0"}, {"testnet", "0.17.0"}, {"devnet", "0.17.0"}}
}

// VMOfChannel returns the version of the VM in a channel, or "".
func VMOfChannel(channel string) string {
	for _, t := range Toolchains() {
		if t.Channel == channel {
			return t.VM
		}
	}
	return ""
}

// Networks returns the names of the networks that ran a release of s on [NamesDate].
func (s Set) Networks() []string {
	names := []string{}
	for _, network := range Networks() {
		if vm, err := Find(VMOfChannel(network.Channel)); err == nil && s.Has(vm.Row) {
			names = append(names, network.Name)
		}
	}
	return names
}
