package kernel

// windowRows is the number of consecutive rows that one vector reaches.
const windowRows = 8

// window says that the rows from, from+1, … of a compact block belong in the rows to+i of the
// target, for each bit i of mask.
type window = struct{ to, from, mask int32 }

// Scatter subtracts compact blocks from scattered rows and columns of a matrix's lower triangle.
// It is reused, and allocates only to grow.
type Scatter struct {
	rows, columns []int32
	windows       []window
	height        int // the rows of the block
	reach         int // the rows of the target, down to the last that is written
}

// Aim sends entry (i, j) of the blocks that follow to entry (position[rows[i]],
// position[columns[j]]) of the target. Both sequences of positions ascend, and are not empty.
func (s *Scatter) Aim(position, rows, columns []int32) {
	s.height, s.reach = len(rows), int(position[rows[len(rows)-1]])+1
	s.columns = lookUp(s.columns, position, columns)
	if Active() != AVX512 {
		s.rows = lookUp(s.rows, position, rows)
		return
	}
	if len(s.windows) < len(rows) {
		s.windows = append(s.windows[:cap(s.windows)], make([]window, max(len(rows)-cap(s.windows), 0))...)
	}
	windows, count, top, mask := s.windows, -1, int32(-windowRows), int32(0)
	for i := 0; i < len(rows); i++ {
		row := position[rows[i]]
		if row-top >= windowRows {
			count, top, mask = count+1, row, 0
			windows[count] = window{row, int32(i), 1<<windowRows - 1}
			if last := i + windowRows - 1; last < len(rows) && position[rows[last]] == row+windowRows-1 {
				i = last
				continue
			}
		}
		mask |= 1 << ((row - top) & (windowRows - 1))
		windows[count].mask = mask
	}
	s.windows = windows[:count+1]
}

func lookUp(list, position, indices []int32) []int32 {
	list = list[:0]
	for _, index := range indices {
		list = append(list, position[index])
	}
	return list
}

// HasScatterProduct reports whether the active path has Scatter.SubtractProduct.
func HasScatterProduct() bool { return Active() == AVX512 }

// Lanes returns the number of rows, used or not, that SubtractProduct computes for each
// column, or 0 if the active path has no such kernel.
func (s *Scatter) Lanes() int {
	if !HasScatterProduct() {
		return 0
	}
	return windowRows * len(s.windows)
}

// SubtractProduct subtracts ABᵀ from the target c, without forming it. Lanes must not be 0.
func (s *Scatter) SubtractProduct(c []float64, stride int, a, b *Block) {
	s.check(c, stride, a, b.Rows)
	b.check()
	requireShapes(a.Cols == b.Cols)
	scatterProductAVX512(&s.windows[0], len(s.windows), &s.columns[0], len(s.columns),
		&c[0], 8*stride, &a.Data[0], 8*a.Stride, &b.Data[0], 8*b.Stride, a.Cols)
}

// Subtract subtracts A from the target c.
func (s *Scatter) Subtract(c []float64, stride int, a *Block) {
	s.check(c, stride, a, a.Cols)
	if Active() == AVX512 {
		scatterMatrixAVX512(&s.windows[0], len(s.windows), &s.columns[0], len(s.columns),
			&c[0], 8*stride, &a.Data[0], 8*a.Stride, nil, 0, 0)
		return
	}
	first := 0
	for j, number := range s.columns {
		for first < len(s.rows) && s.rows[first] < number {
			first++
		}
		column, rows := c[int(number)*stride:], s.rows[first:]
		for i, value := range a.column(j)[first:][:len(rows)] {
			column[rows[i]] -= value
		}
	}
}

// check stands in for the bounds checks that assembly lacks.
func (s *Scatter) check(c []float64, stride int, a *Block, cols int) {
	a.check()
	if a.Rows != s.height || cols != len(s.columns) || s.columns[0] < 0 || int(s.columns[cols-1])*stride+s.reach > len(c) {
		panic("kernel: a scattered block does not fit its target")
	}
}

// Prefetch asks the cache for a block of values and the first of its indices, and does not wait.
func Prefetch(values *float64, rows, cols, stride int, indices *int32) {
	prefetch(values, rows, cols, stride, indices)
}
