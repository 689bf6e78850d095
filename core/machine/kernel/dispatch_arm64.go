//go:build !race

package kernel

import "unsafe"

// Every arm64 CPU has NEON. It has a kernel for the sums of a register tile, where a large
// product spends its time; the rest is Go.
func vectorPaths() []Path { return []Path{NEON} }

// The NEON tile: 24 registers of sums, 6 for a column of A and 2 for entries of B.
const neonRows, neonCols = 12, 4

type neonSums [neonCols][neonRows]float64

// sumTileNEON sets sums[j][i] = Σₚ A(i, p)B(j, p), where b[j] points to B(j, 0). Steps are in
// bytes, and depth is positive.
//
//go:noescape
func sumTileNEON(sums *neonSums, a *float64, aCol int, b *[neonCols]*float64, bCol, depth int)

func shifted(p *float64, bytes int) *float64 { return (*float64)(unsafe.Add(unsafe.Pointer(p), bytes)) }

func (s *strip) multiply() {
	var b [neonCols]*float64
	for j := range b {
		b[j] = shifted(s.b, min(j, s.cols-1)*s.bRow) // a narrow strip repeats its last column
	}
	for tile := 0; tile*neonRows < s.rows; tile++ {
		var sums neonSums
		a, rows := shifted(s.a, tile*s.aTile), min(neonRows, s.rows-tile*neonRows)
		if rows == neonRows && s.depth > 0 {
			sumTileNEON(&sums, a, s.aCol, &b, s.bCol, s.depth)
		} else {
			s.sumEdge(&sums, a, &b, rows)
		}
		s.finish(&sums, tile, rows)
	}
}

// sumEdge is sumTileNEON for fewer rows, since NEON has no masked loads.
func (s *strip) sumEdge(sums *neonSums, a *float64, b *[neonCols]*float64, rows int) {
	for i := range rows {
		var s0, s1, s2, s3 float64
		for p := range s.depth {
			entry, offset := *shifted(a, i*entryBytes+p*s.aCol), p*s.bCol
			s0 += entry * *shifted(b[0], offset)
			s1 += entry * *shifted(b[1], offset)
			s2 += entry * *shifted(b[2], offset)
			s3 += entry * *shifted(b[3], offset)
		}
		sums[0][i], sums[1][i], sums[2][i], sums[3][i] = s0, s1, s2, s3
	}
}

// finish combines a tile's sums with C as the mode says.
func (s *strip) finish(sums *neonSums, tile, rows int) {
	column := func(j int) []float64 { return unsafe.Slice(shifted(s.c, tile*s.cTile+j*s.cCol), rows) }
	for j := range s.cols {
		c, top := column(j), 0
		if s.mode == AddLower && tile == 0 {
			top = j
		}
		if s.mode == Set {
			clear(c)
		}
		for i := top; i < len(c); i++ {
			c[i] += s.alpha * sums[j][i]
		}
		if s.mode != solve {
			continue
		}
		for p := range j {
			factor := *shifted(s.b, j*s.bRow+(s.depth+p)*s.bCol)
			for i, solved := range column(p) {
				c[i] -= factor * solved
			}
		}
		for i := range c {
			c[i] *= s.inverse[j]
		}
	}
}

func (s *strip) copy() {
	for j := range s.cols {
		for tile := 0; tile*neonRows < s.rows; tile++ {
			rows := min(neonRows, s.rows-tile*neonRows)
			copy(unsafe.Slice(shifted(s.c, tile*s.cTile+j*s.cCol), rows),
				unsafe.Slice(shifted(s.a, tile*s.aTile+j*s.aCol), rows))
		}
	}
}

// goroutine returns the address of the caller's descriptor, which the runtime never moves.
func goroutine() uintptr
