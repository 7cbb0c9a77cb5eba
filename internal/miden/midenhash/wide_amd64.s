//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A vector is one element of four states. The arithmetic is that of field.go.

#define VECTOR 32
#define ROW (const_lanes*8)
#define STATE (const_width*ROW)

#define ZERO Y13
#define SIGN Y14
#define EPSILON Y15

#define CONSTANTS \
	VPXOR    ZERO, ZERO, ZERO; \
	VPCMPEQQ ZERO, ZERO, SIGN; \
	VPSRLQ   $32, SIGN, EPSILON; \
	VPSLLQ   $63, SIGN, SIGN

// AVX2 has no carries and compares only signed numbers, so a sum whose carry
// matters is made with its top bit flipped. ADD sets x to x + c, unflipped, for
// a flipped x and c below the modulus. It spoils c.
#define ADD(x, c) \
	VPADDQ   x, c, c; \
	VPCMPGTQ c, x, x; \
	VPSRLQ   $32, x, x; \
	VPXOR    SIGN, c, c; \
	VPADDQ   c, x, x

// REDUCE folds hi:lo into lo.
#define REDUCE(hi, lo, t) \
	VPXOR    SIGN, lo, lo; \
	VPSRLQ   $32, hi, t; \
	VPMULUDQ EPSILON, hi, hi; \
	VPSUBQ   t, lo, t; \
	VPCMPGTQ lo, t, lo; \
	VPSRLQ   $32, lo, lo; \
	VPSUBQ   lo, t, lo; \
	ADD(lo, hi)

// PRODUCTS multiplies the halves of Y0 and Y1: low by low in Y0, the two mixed
// ones in Y1 and Y2, high by high in Y3.
#define PRODUCTS \
	VMOVSHDUP Y0, Y3; \
	VMOVSHDUP Y1, Y4; \
	VPMULUDQ  Y4, Y0, Y2; \
	VPMULUDQ  Y1, Y0, Y0; \
	VPMULUDQ  Y1, Y3, Y1; \
	VPMULUDQ  Y4, Y3, Y3

// GATHER adds up and reduces what PRODUCTS left, into Y0.
#define GATHER \
	VPSRLQ    $32, Y0, Y4; \
	VPADDQ    Y4, Y1, Y1; \
	VPAND     EPSILON, Y1, Y4; \
	VPADDQ    Y4, Y2, Y2; \
	VPSRLQ    $32, Y1, Y1; \
	VPADDQ    Y1, Y3, Y3; \
	VMOVSLDUP Y2, Y4; \
	VPBLENDD  $0xaa, Y4, Y0, Y0; \
	VPSRLQ    $32, Y2, Y2; \
	VPADDQ    Y2, Y3, Y3; \
	REDUCE(Y3, Y0, Y4)

// A linear layer runs twice: on the high halves, and on the whole elements with
// overflow ignored. JOIN makes the true result of the two, in whole. What it adds
// to hi<<32 is small, so there was a carry just if the top bit went from 1 to 0.
#define JOIN(hi, whole, t) \
	VPSRLQ    $32, hi, t; \
	VPMULUDQ  EPSILON, t, t; \
	VPADDQ    t, whole, whole; \
	VPSLLQ    $32, hi, hi; \
	VPANDN    hi, whole, hi; \
	VBLENDVPD hi, EPSILON, ZERO, t; \
	VPADDQ    t, whole, whole

// func mulRows(dst, by *row, rows int)
TEXT ·mulRows(SB), NOSPLIT, $0-24
	MOVQ  dst+0(FP), DI
	MOVQ  by+8(FP), SI
	MOVQ  rows+16(FP), CX
	IMULQ $ROW, CX
	XORQ  AX, AX
	CONSTANTS

vector:
	VMOVDQU (DI)(AX*1), Y0
	VMOVDQU (SI)(AX*1), Y1
	PRODUCTS
	GATHER
	VMOVDQU Y0, (DI)(AX*1)
	ADDQ    $VECTOR, AX
	CMPQ    AX, CX
	JB      vector
	VZEROUPPER
	RET

// func squareRows(dst, src *row, rows int)
TEXT ·squareRows(SB), NOSPLIT, $0-24
	MOVQ  dst+0(FP), DI
	MOVQ  src+8(FP), SI
	MOVQ  rows+16(FP), CX
	IMULQ $ROW, CX
	XORQ  AX, AX
	CONSTANTS

vector:
	VMOVDQU   (SI)(AX*1), Y0
	VMOVSHDUP Y0, Y3
	VPMULUDQ  Y3, Y0, Y1      // counts twice, hence the shifts by 33 and 31
	VPMULUDQ  Y0, Y0, Y0
	VPMULUDQ  Y3, Y3, Y3
	VPSRLQ    $33, Y0, Y2
	VPADDQ    Y1, Y2, Y2
	VPSRLQ    $31, Y2, Y2
	VPADDQ    Y2, Y3, Y3
	VPSLLQ    $33, Y1, Y1
	VPADDQ    Y1, Y0, Y0
	REDUCE(Y3, Y0, Y4)
	VMOVDQU   Y0, (DI)(AX*1)
	ADDQ      $VECTOR, AX
	CMPQ      AX, CX
	JB        vector
	VZEROUPPER
	RET

// func addRows(dst *row, constants *uint64, rows int)
TEXT ·addRows(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ constants+8(FP), SI
	MOVQ rows+16(FP), CX
	CONSTANTS

row:
	LEAQ ROW(DI), DX

vector:
	VPBROADCASTQ (SI), Y1
	VPXOR        (DI), SIGN, Y0
	ADD(Y0, Y1)
	VMOVDQU      Y0, (DI)
	ADDQ         $VECTOR, DI
	CMPQ         DI, DX
	JB           vector
	ADDQ         $8, SI
	DECQ         CX
	JNZ          row
	VZEROUPPER
	RET

// MATRIX_A and MATRIX_B are matrixA and matrixB, in place.
#define MATRIX_A(a, b, c, d) \
	VPADDQ a, b, Y8; \
	VPADDQ c, d, Y9; \
	VPADDQ b, b, c; \
	VPADDQ Y9, c, c; \
	VPADDQ d, d, a; \
	VPADDQ Y8, a, a; \
	VPSLLQ $2, Y8, b; \
	VPADDQ c, b, b; \
	VPSLLQ $2, Y9, d; \
	VPADDQ a, d, d; \
	VPADDQ b, a, a; \
	VPADDQ d, c, c

#define MATRIX_B(a, b, c, d) \
	VPADDQ a, b, Y8; \
	VPADDQ c, d, Y9; \
	VPADDQ Y8, Y9, Y10; \
	VPADDQ Y10, b, b; \
	VPADDQ Y10, d, d; \
	VPADDQ a, a, Y10; \
	VPADDQ c, c, Y11; \
	VPADDQ Y8, b, a; \
	VPADDQ Y9, d, c; \
	VPADDQ Y11, b, b; \
	VPADDQ Y10, d, d

// SUM_THIRDS adds up rows i, i+4 and i+8 at DI, and keeps the sums in the frame.
#define SUM_THIRDS(i) \
	VMOVDQU (i*ROW)(DI), Y0; \
	VMOVDQU ((i+4)*ROW)(DI), Y1; \
	VMOVDQU ((i+8)*ROW)(DI), Y2; \
	VPSRLQ  $32, Y0, Y3; \
	VPSRLQ  $32, Y1, Y4; \
	VPSRLQ  $32, Y2, Y5; \
	VPADDQ  Y1, Y0, Y0; \
	VPADDQ  Y2, Y0, Y0; \
	VPADDQ  Y4, Y3, Y3; \
	VPADDQ  Y5, Y3, Y3; \
	VMOVDQU Y0, (i*VECTOR)(SP); \
	VMOVDQU Y3, ((i+4)*VECTOR)(SP)

#define LOAD_WITH_SUM(i, hi, whole) \
	VMOVDQU (i*ROW)(SI), whole; \
	VPSRLQ  $32, whole, hi; \
	VPADDQ  (i*VECTOR)(SP), whole, whole; \
	VPADDQ  ((i+4)*VECTOR)(SP), hi, hi

#define JOIN_AND_STORE(i, hi, whole) \
	JOIN(hi, whole, Y8); \
	VMOVDQU whole, (i*ROW)(SI)

// func mixFullRows(s *wideState, formA bool)
//
// The sums are added before the 4x4 matrix is applied, which gives the same.
TEXT ·mixFullRows(SB), NOSPLIT, $256-9
	MOVQ    s+0(FP), DI
	MOVBLZX formA+8(FP), BX
	LEAQ    ROW(DI), DX
	CONSTANTS

column:
	SUM_THIRDS(0)
	SUM_THIRDS(1)
	SUM_THIRDS(2)
	SUM_THIRDS(3)
	MOVQ DI, SI
	MOVQ $3, CX

third:
	LOAD_WITH_SUM(0, Y4, Y0)
	LOAD_WITH_SUM(1, Y5, Y1)
	LOAD_WITH_SUM(2, Y6, Y2)
	LOAD_WITH_SUM(3, Y7, Y3)
	TESTL BX, BX
	JZ    formB
	MATRIX_A(Y0, Y1, Y2, Y3)
	MATRIX_A(Y4, Y5, Y6, Y7)
	JMP   store

formB:
	MATRIX_B(Y0, Y1, Y2, Y3)
	MATRIX_B(Y4, Y5, Y6, Y7)

store:
	JOIN_AND_STORE(0, Y4, Y0)
	JOIN_AND_STORE(1, Y5, Y1)
	JOIN_AND_STORE(2, Y6, Y2)
	JOIN_AND_STORE(3, Y7, Y3)
	ADDQ $(4*ROW), SI
	DECQ CX
	JNZ  third
	ADDQ $VECTOR, DI
	CMPQ DI, DX
	JB   column
	VZEROUPPER
	RET

// func sumRows(sum *row, s *wideState)
TEXT ·sumRows(SB), NOSPLIT, $0-16
	MOVQ sum+0(FP), DI
	MOVQ s+8(FP), SI
	LEAQ ROW(DI), DX
	CONSTANTS

column:
	VMOVDQA ZERO, Y0
	VMOVDQA ZERO, Y1
	MOVQ    $(STATE-ROW), AX // row 0 is the last to be ready

row:
	VMOVDQU (SI)(AX*1), Y2
	VPADDQ  Y2, Y0, Y0
	VPSRLQ  $32, Y2, Y2
	VPADDQ  Y2, Y1, Y1
	SUBQ    $ROW, AX
	JAE     row
	JOIN(Y1, Y0, Y2)
	VMOVDQU Y0, (DI)
	ADDQ    $VECTOR, SI
	ADDQ    $VECTOR, DI
	CMPQ    DI, DX
	JB      column
	VZEROUPPER
	RET

// func scaleAndAddRows(s *wideState, factors *state, sum *row)
TEXT ·scaleAndAddRows(SB), NOSPLIT, $0-24
	MOVQ s+0(FP), DI
	MOVQ factors+8(FP), SI
	MOVQ sum+16(FP), BX
	LEAQ STATE(DI), DX
	CONSTANTS

row:
	XORQ AX, AX

vector:
	VMOVDQU      (DI)(AX*1), Y0
	VPBROADCASTQ (SI), Y1
	PRODUCTS

	// A product of halves has room for two more halves.
	VMOVDQU (BX)(AX*1), Y5
	VPAND   EPSILON, Y5, Y6
	VPSRLQ  $32, Y5, Y5
	VPADDQ  Y6, Y0, Y0
	VPADDQ  Y5, Y1, Y1
	GATHER
	VMOVDQU Y0, (DI)(AX*1)
	ADDQ    $VECTOR, AX
	CMPQ    AX, $ROW
	JB      vector
	ADDQ    $8, SI
	ADDQ    $ROW, DI
	CMPQ    DI, DX
	JB      row
	VZEROUPPER
	RET

// func weighRows(sum *row, s *wideState, weights *state)
TEXT ·weighRows(SB), NOSPLIT, $0-24
	MOVQ sum+0(FP), DI
	MOVQ s+8(FP), SI
	MOVQ weights+16(FP), BX
	LEAQ ROW(DI), DX
	CONSTANTS

column:
	VMOVDQA ZERO, Y0
	VMOVDQA ZERO, Y1
	MOVQ    SI, AX
	XORQ    CX, CX

row:
	VPBROADCASTQ (BX)(CX*8), Y4
	VMOVSHDUP    (AX), Y3
	VPMULUDQ     (AX), Y4, Y2
	VPMULUDQ     Y3, Y4, Y3
	VPADDQ       Y2, Y0, Y0
	VPADDQ       Y3, Y1, Y1
	ADDQ         $ROW, AX
	INCQ         CX
	CMPQ         CX, $const_width
	JB           row
	VPSLLQ       $32, Y1, Y2
	VPADDQ       Y2, Y0, Y0
	JOIN(Y1, Y0, Y2)
	VMOVDQU      Y0, (DI)
	ADDQ         $VECTOR, SI
	ADDQ         $VECTOR, DI
	CMPQ         DI, DX
	JB           column
	VZEROUPPER
	RET
