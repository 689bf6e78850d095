//go:build !race

#include "textflag.h"

// The generator writes amd64 only, so this file is its own source.
// V0 to V23 hold the sums, column by column; V24 to V29 a column of A; V30 and V31 entries of B.

#define ZERO(s0, s1, s2, s3, s4, s5) \
	VMOVI $0, s0.B16; \
	VMOVI $0, s1.B16; \
	VMOVI $0, s2.B16; \
	VMOVI $0, s3.B16; \
	VMOVI $0, s4.B16; \
	VMOVI $0, s5.B16

// COLUMN adds the column of A, times the entry of B at cursor, to one column of sums.
#define COLUMN(cursor, entry, s0, s1, s2, s3, s4, s5) \
	VLD1R (cursor), [entry.D2];    \
	ADD   R4, cursor;              \
	VFMLA V24.D2, entry.D2, s0.D2; \
	VFMLA V25.D2, entry.D2, s1.D2; \
	VFMLA V26.D2, entry.D2, s2.D2; \
	VFMLA V27.D2, entry.D2, s3.D2; \
	VFMLA V28.D2, entry.D2, s4.D2; \
	VFMLA V29.D2, entry.D2, s5.D2

// func sumTileNEON(sums *neonSums, a *float64, aCol int, b *[4]*float64, bCol, depth int)
TEXT ·sumTileNEON(SB), NOSPLIT, $0-48
	MOVD sums+0(FP), R0
	MOVD a+8(FP), R1
	MOVD aCol+16(FP), R2
	MOVD b+24(FP), R3
	MOVD bCol+32(FP), R4
	MOVD depth+40(FP), R5
	LDP  (R3), (R6, R7)
	LDP  16(R3), (R8, R9)
	ZERO(V0, V1, V2, V3, V4, V5)
	ZERO(V6, V7, V8, V9, V10, V11)
	ZERO(V12, V13, V14, V15, V16, V17)
	ZERO(V18, V19, V20, V21, V22, V23)

sum:
	FLDPQ (R1), (F24, F25)
	FLDPQ 32(R1), (F26, F27)
	FLDPQ 64(R1), (F28, F29)
	ADD   R2, R1
	COLUMN(R6, V30, V0, V1, V2, V3, V4, V5)
	COLUMN(R7, V31, V6, V7, V8, V9, V10, V11)
	COLUMN(R8, V30, V12, V13, V14, V15, V16, V17)
	COLUMN(R9, V31, V18, V19, V20, V21, V22, V23)
	SUB   $1, R5
	CBNZ  R5, sum

	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R0)
	VST1.P [V8.D2, V9.D2, V10.D2, V11.D2], 64(R0)
	VST1.P [V12.D2, V13.D2, V14.D2, V15.D2], 64(R0)
	VST1.P [V16.D2, V17.D2, V18.D2, V19.D2], 64(R0)
	VST1   [V20.D2, V21.D2, V22.D2, V23.D2], (R0)
	RET
