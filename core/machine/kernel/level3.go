package kernel

// Mode says how a product enters its destination.
type Mode int

// The modes of Product. The assembly's generator has the same values.
const (
	Add      Mode = iota // C += αABᵀ
	Set                  // C = αABᵀ, whatever C held
	AddLower             // C += αABᵀ on the entries i ≥ j; the others are neither read nor written
	solve                // C = (C + αABᵀ)T⁻ᵀ, where the triangle T follows the last column of B
)

const (
	entryBytes = 8
	// A packed A is prefetched prefetchCols ahead, about 600 cycles, as its first use comes from
	// memory. One that is not packed is prefetched a tile further down.
	prefetchCols = 48
)

// strip describes one column of register tiles to the assembly, whose generator lists the
// same fields in the same order. Steps are in bytes, and may be negative. In mode AddLower the
// strip starts on the diagonal.
type strip struct {
	a, b, c           *float64
	aCol, aTile       int // from a column of A to the next, and from a tile to the one below
	bRow, bCol        int
	cCol, cTile       int
	rows, cols, depth int // cols is at most a tile's width, except in a copy
	mode              Mode
	alpha             float64
	aAhead, bAhead    int        // how far ahead to prefetch
	inverse           [8]float64 // in mode solve, the reciprocals of T's diagonal
}

// describe fills in what the strips of a product with result C and left factor A share.
func (s *strip) describe(c, a *Block) {
	c.check()
	a.check()
	height, _ := Active().tileShape()
	s.aCol, s.aTile = a.steps(height)
	s.cCol, s.cTile = c.steps(height)
	s.a, s.c, s.rows = &a.Data[0], &c.Data[0], c.Rows
	if s.aAhead = s.aTile; a.sliverSize != 0 {
		s.aAhead = prefetchCols * s.aCol
	}
}

// selectRows points the strip at row j of B, and its prefetches at the next strip's rows.
func (s *strip) selectRows(b *Block, j, width int) {
	offset := b.rowOffset(j)
	s.b, s.bAhead = &b.Data[offset], entryBytes*(b.rowOffset(j+width)-offset)
}

// Product combines αABᵀ with C. A and B may be packed, and no dimension may be zero. A is read
// once for every few columns of C, so it should fit the cache.
func Product(mode Mode, c *Block, alpha float64, a, b *Block) {
	requireShapes(c.Rows == a.Rows && c.Cols == b.Rows && a.Cols == b.Cols)
	if Active() == Portable {
		productPortable(mode, c, alpha, a, b)
		return
	}
	b.check()
	var s strip
	s.describe(c, a)
	s.bRow, s.bCol, s.depth, s.mode, s.alpha = entryBytes, entryBytes*b.Stride, a.Cols, mode, alpha
	if mode == AddLower {
		s.multiplyLower(c, a, b)
		return
	}
	_, width := Active().tileShape()
	for j := 0; j < c.Cols; j += width {
		s.selectRows(b, j, width)
		s.c, s.cols = &c.Data[j*c.Stride], min(width, c.Cols-j)
		s.multiply()
	}
}

// multiplyLower starts each strip on the diagonal. In a packed A that may be inside a sliver,
// whose rest then makes a strip of its own.
func (s *strip) multiplyLower(c, a, b *Block) {
	height, width := Active().tileShape()
	for j, cols := 0, min(c.Rows, c.Cols); j < cols; j += width {
		end := c.Rows
		if a.sliverSize != 0 {
			end = min(end, (j/height+1)*height)
		}
		s.selectRows(b, j, width)
		s.cols = min(width, cols-j)
		s.a, s.c, s.rows, s.mode = &a.Data[a.rowOffset(j)], &c.Data[j+j*c.Stride], end-j, AddLower
		s.multiply()
		if end < c.Rows {
			s.a, s.c, s.rows, s.mode = &a.Data[a.rowOffset(end)], &c.Data[end+j*c.Stride], c.Rows-end, Add
			s.multiply()
		}
	}
}

// AddPlainProduct computes C += αAB. B is not packed, and no dimension may be zero.
func AddPlainProduct(c *Block, alpha float64, a, b *Block) {
	requireShapes(c.Rows == a.Rows && c.Cols == b.Cols && a.Cols == b.Rows && b.sliverSize == 0)
	if Active() == Portable {
		plainProductPortable(c, alpha, a, b)
		return
	}
	b.check()
	s := strip{bRow: entryBytes * b.Stride, bCol: entryBytes, depth: a.Cols, mode: Add, alpha: alpha}
	s.describe(c, a)
	_, width := Active().tileShape()
	for j := 0; j < c.Cols; j += width {
		s.b, s.c, s.cols = &b.Data[j*b.Stride], &c.Data[j*c.Stride], min(width, c.Cols-j)
		s.multiply()
	}
}

// SolveRightTransposed overwrites B with BL⁻ᵀ, for a lower triangular L. With unit, ones take
// the place of L's diagonal. L and B may be packed, and no dimension may be zero.
func SolveRightTransposed(l, b *Block, unit bool) {
	requireShapes(l.Rows == b.Cols && l.Cols == b.Cols)
	if Active() == Portable {
		solvePortable(l, b, true, unit)
		return
	}
	l.check()
	s := strip{bRow: entryBytes, bCol: entryBytes * l.Stride, mode: solve, alpha: -1}
	s.describe(b, b)
	_, width := Active().tileShape()
	for j := 0; j < b.Cols; j += width {
		rows := l.Data[l.rowOffset(j):]
		s.selectRows(l, j, width)
		s.c, s.cols, s.depth = &b.Data[j*b.Stride], min(width, b.Cols-j), j
		for i := range s.cols {
			if s.inverse[i] = 1; !unit {
				s.inverse[i] /= rows[i+(j+i)*l.Stride]
			}
		}
		s.multiply()
	}
}

// SolveRight overwrites B with BL⁻¹, for a lower triangular L that is not packed. No dimension
// may be zero. It is SolveRightTransposed with the columns taken from last to first.
func SolveRight(l, b *Block) {
	requireShapes(l.Rows == b.Cols && l.Cols == b.Cols && l.sliverSize == 0)
	if Active() == Portable {
		solvePortable(l, b, false, false)
		return
	}
	l.check()
	s := strip{bRow: -entryBytes * l.Stride, bCol: -entryBytes, mode: solve, alpha: -1}
	s.describe(b, b)
	last := b.Cols - 1
	s.a, s.aCol, s.cCol = &b.Data[last*b.Stride], -s.aCol, -s.cCol
	_, width := Active().tileShape()
	for j := last; j >= 0; j -= width {
		s.b, s.c, s.cols, s.depth = &l.Data[last+j*l.Stride], &b.Data[j*b.Stride], min(width, j+1), last-j
		for i := range s.cols {
			s.inverse[i] = 1 / l.Data[(j-i)*(1+l.Stride)]
		}
		s.multiply()
	}
}
