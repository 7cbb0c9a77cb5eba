package mast

const (
	opNoop       = 0x00
	opAssert     = 0x20
	opDrop       = 0x29
	opMStore     = 0x2d
	opU32Assert2 = 0x4a
	opMPVerify   = 0x51
	opPush       = 0x5b
)

// hasValue reports whether a field element follows the opcode on the wire.
func hasValue(code byte) bool {
	return code == opPush || code == opAssert || code == opU32Assert2 || code == opMPVerify
}

// opNames names the opcodes that a block may hold, which are the same in every
// supported version, though a form may rename some. The gaps are unassigned or belong to control flow.
var opNames = [256]string{
	0x00: "noop", "eqz", "neg", "inv", "incr", "not",
	0x07: "mload",
	0x08: "swap", "caller", "movup2", "movdn2", "movup3", "movdn3", "advpopw", "expacc",
	0x10: "movup4", "movdn4", "movup5", "movdn5", "movup6", "movdn6", "movup7", "movdn7",
	0x18: "swapw", "ext2mul", "movup8", "movdn8", "swapw2", "swapw3", "swapdw", "emit",
	0x20: "assert", "eq", "add", "mul", "and", "or", "u32and", "u32xor",
	0x28: "frie2f4", "drop", "cswap", "cswapw", "mloadw", "mstore", "mstorew",
	0x30: "pad", "dup0", "dup1", "dup2", "dup3", "dup4", "dup5", "dup6",
	0x38: "dup7", "dup9", "dup11", "dup13", "dup15", "advpop", "sdepth", "clk",
	0x40: "u32add", 0x42: "u32sub", 0x44: "u32mul", 0x46: "u32div",
	0x48: "u32split", 0x4a: "u32assert2", 0x4c: "u32add3", 0x4e: "u32madd",
	0x50: "hperm", "mpverify", "pipe", "mstream",
	0x59: "horner_eval_base", "horner_eval_ext", "push",
	0x5d: "eval_circuit", "log_precompile",
	0x60: "mrupdate", 0x64: "crypto_stream",
}
