//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Vector Yi holds word i of the state, for all eight lanes. DI is the wideCompressor.

// Byte shuffles that rotate each word to the right by 16 and by 8 bits.
DATA rotate16<>+0(SB)/8, $0x0504070601000302
DATA rotate16<>+8(SB)/8, $0x0d0c0f0e09080b0a
DATA rotate16<>+16(SB)/8, $0x0504070601000302
DATA rotate16<>+24(SB)/8, $0x0d0c0f0e09080b0a
GLOBL rotate16<>(SB), RODATA|NOPTR, $32

DATA rotate8<>+0(SB)/8, $0x0407060500030201
DATA rotate8<>+8(SB)/8, $0x0c0f0e0d080b0a09
DATA rotate8<>+16(SB)/8, $0x0407060500030201
DATA rotate8<>+24(SB)/8, $0x0c0f0e0d080b0a09
GLOBL rotate8<>(SB), RODATA|NOPTR, $32

// EACH_ROW applies a macro to Y0 to Y7 and their numbers.
#define EACH_ROW(DO) \
	DO(Y0, 0); DO(Y1, 1); DO(Y2, 2); DO(Y3, 3); DO(Y4, 4); DO(Y5, 5); DO(Y6, 6); DO(Y7, 7)

#define LOAD_CHAIN(y, i)        VMOVDQU (wideCompressor_chains+32*i)(DI), y
#define STORE_CHAIN(y, i)       VMOVDQU y, (wideCompressor_chains+32*i)(DI)
#define LOAD_FIRST_HALF(y, i)   VMOVDQU (wideCompressor_blocks+64*i)(DI), y
#define LOAD_SECOND_HALF(y, i)  VMOVDQU (wideCompressor_blocks+64*i+32)(DI), y
#define STORE_FIRST_HALF(y, i)  VMOVDQU y, (wideCompressor_message+32*i)(DI)
#define STORE_SECOND_HALF(y, i) VMOVDQU y, (wideCompressor_message+32*i+256)(DI)

// TRANSPOSE_HALVES transposes the 4x4 words in each half of a, b, c and d, into
// w, x, y and z.
#define TRANSPOSE_HALVES(a, b, c, d, w, x, y, z) \
	VPUNPCKLDQ  b, a, w \
	VPUNPCKHDQ  b, a, b \
	VPUNPCKLDQ  d, c, a \
	VPUNPCKHDQ  d, c, d \
	VPUNPCKHQDQ a, w, x \
	VPUNPCKLQDQ a, w, w \
	VPUNPCKLQDQ d, b, y \
	VPUNPCKHQDQ d, b, z

#define JOIN_HALVES(a, b, lows, highs) \
	VPERM2I128 $0x20, b, a, lows \
	VPERM2I128 $0x31, b, a, highs

// TRANSPOSE transposes the 8x8 words in Y0 to Y7. It overwrites Y8 to Y15.
#define TRANSPOSE \
	TRANSPOSE_HALVES(Y0, Y1, Y2, Y3, Y8, Y9, Y10, Y11)   \
	TRANSPOSE_HALVES(Y4, Y5, Y6, Y7, Y12, Y13, Y14, Y15) \
	JOIN_HALVES(Y8, Y12, Y0, Y4)                         \
	JOIN_HALVES(Y9, Y13, Y1, Y5)                         \
	JOIN_HALVES(Y10, Y14, Y2, Y6)                        \
	JOIN_HALVES(Y11, Y15, Y3, Y7)

// HALF_MIX is half of a mix with word m of the message, up to the rotation of b.
#define HALF_MIX(a, b, c, d, m, shuffle) \
	VPADDD  (wideCompressor_message+32*m)(DI), a, a \
	VPADDD  b, a, a                                 \
	VPXOR   a, d, d                                 \
	VPSHUFB shuffle<>(SB), d, d                     \
	VPADDD  d, c, c                                 \
	VPXOR   c, b, b

#define ROTATE(b, bits) \
	VPSRLD $bits, b, Y15    \
	VPSLLD $(32-bits), b, b \
	VPOR   Y15, b, b

// ROTATE_ALL ends four half mixes, whose b are always Y4 to Y7. It borrows Y15.
#define ROTATE_ALL(bits) \
	VMOVDQU Y15, wideCompressor_saved(DI) \
	ROTATE(Y4, bits)                      \
	ROTATE(Y5, bits)                      \
	ROTATE(Y6, bits)                      \
	ROTATE(Y7, bits)                      \
	VMOVDQU wideCompressor_saved(DI), Y15

#define COLUMNS(m0, m1, m2, m3, shuffle, bits) \
	HALF_MIX(Y0, Y4, Y8, Y12, m0, shuffle)  \
	HALF_MIX(Y1, Y5, Y9, Y13, m1, shuffle)  \
	HALF_MIX(Y2, Y6, Y10, Y14, m2, shuffle) \
	HALF_MIX(Y3, Y7, Y11, Y15, m3, shuffle) \
	ROTATE_ALL(bits)

#define DIAGONALS(m0, m1, m2, m3, shuffle, bits) \
	HALF_MIX(Y0, Y5, Y10, Y15, m0, shuffle) \
	HALF_MIX(Y1, Y6, Y11, Y12, m1, shuffle) \
	HALF_MIX(Y2, Y7, Y8, Y13, m2, shuffle)  \
	HALF_MIX(Y3, Y4, Y9, Y14, m3, shuffle)  \
	ROTATE_ALL(bits)

// ROUND takes the order of the message's words in that round.
#define ROUND(m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15) \
	COLUMNS(m0, m2, m4, m6, rotate16, 12)      \
	COLUMNS(m1, m3, m5, m7, rotate8, 7)        \
	DIAGONALS(m8, m10, m12, m14, rotate16, 12) \
	DIAGONALS(m9, m11, m13, m15, rotate8, 7)

// func compressLanes(c *wideCompressor)
TEXT ·compressLanes(SB), NOSPLIT, $0-8
	MOVQ c+0(FP), DI
	EACH_ROW(LOAD_FIRST_HALF)
	TRANSPOSE
	EACH_ROW(STORE_FIRST_HALF)
	EACH_ROW(LOAD_SECOND_HALF)
	TRANSPOSE
	EACH_ROW(STORE_SECOND_HALF)
	EACH_ROW(LOAD_CHAIN)
	TRANSPOSE
	VPBROADCASTD ·eidosIV+0(SB), Y8
	VPBROADCASTD ·eidosIV+4(SB), Y9
	VPBROADCASTD ·eidosIV+8(SB), Y10
	VPBROADCASTD ·eidosIV+12(SB), Y11
	VPBROADCASTD ·eidosIV+16(SB), Y12
	VPBROADCASTD ·eidosIV+20(SB), Y13
	VPBROADCASTD ·eidosIV+24(SB), Y14
	VPBROADCASTD ·eidosIV+28(SB), Y15

	ROUND(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
	ROUND(2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8)
	ROUND(3, 4, 10, 12, 13, 2, 7, 14, 6, 5, 9, 0, 11, 15, 8, 1)
	ROUND(10, 7, 12, 9, 14, 3, 13, 15, 4, 0, 11, 2, 5, 8, 1, 6)
	ROUND(12, 13, 9, 11, 15, 10, 14, 8, 7, 2, 5, 3, 0, 1, 6, 4)
	ROUND(9, 14, 11, 5, 8, 12, 15, 1, 13, 3, 0, 10, 2, 6, 4, 7)
	ROUND(11, 15, 5, 0, 1, 9, 8, 6, 14, 10, 2, 12, 3, 4, 7, 13)

	VPXOR Y8, Y0, Y0
	VPXOR Y9, Y1, Y1
	VPXOR Y10, Y2, Y2
	VPXOR Y11, Y3, Y3
	VPXOR Y12, Y4, Y4
	VPXOR Y13, Y5, Y5
	VPXOR Y14, Y6, Y6
	VPXOR Y15, Y7, Y7

	// The mask is all ones but the top bit.
	VPCMPEQD Y8, Y8, Y8
	VPSRLD   $1, Y8, Y8
	VPAND    Y8, Y1, Y1
	VPAND    Y8, Y3, Y3
	VPAND    Y8, Y5, Y5
	VPAND    Y8, Y7, Y7
	TRANSPOSE
	EACH_ROW(STORE_CHAIN)
	VZEROUPPER
	RET
