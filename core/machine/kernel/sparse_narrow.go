package kernel

import "math"

// NarrowWidth is the most columns of a sparse factor's panel that stay in registers together.
const NarrowWidth = 8

// SparsePanel places a column-major [T; R] of a sparse factor, where T is unit lower triangular.
type SparsePanel struct {
	Values, Rows  int   // where its entries start, and the numbers of the rows of R
	First, Width  int32 // its columns
	Below, Stride int32 // Below is the height of R
}

// ForwardNarrow is the forward solve with the leading panels that have at most width ≤ NarrowWidth
// columns, and returns their number. It checks neither the panels nor the rows.
func ForwardNarrow(panels []SparsePanel, width int, values []float64, rows []int32, y []float64) int {
	if len(panels) > 0 && hasAVX2() {
		return forwardNarrowAVX2(&panels[0], len(panels), width, &values[0], pointer(rows), &y[0])
	}
	for k := range panels {
		p := &panels[k]
		if int(p.Width) > width {
			return k
		}
		own, below := y[p.First:p.First+p.Width], rows[p.Rows:][:p.Below]
		for j := range own {
			x, column := own[j], values[p.Values+j*int(p.Stride):]
			for i := j + 1; i < len(own); i++ {
				own[i] -= column[i] * x
			}
			for i, value := range column[len(own):][:len(below)] {
				y[below[i]] -= value * x
			}
		}
	}
	return len(panels)
}

// BackwardNarrow is the same for the backward solve, with the trailing panels from last to first.
func BackwardNarrow(panels []SparsePanel, width int, values []float64, rows []int32, y []float64) int {
	if len(panels) > 0 && hasAVX2() {
		return backwardNarrowAVX2(&panels[len(panels)-1], len(panels), width, &values[0], pointer(rows), &y[0])
	}
	for k := range panels {
		p := &panels[len(panels)-1-k]
		if int(p.Width) > width {
			return k
		}
		own, below := y[p.First:p.First+p.Width], rows[p.Rows:][:p.Below]
		for j := len(own) - 1; j >= 0; j-- {
			x, column := own[j], values[p.Values+j*int(p.Stride):]
			for i := len(below) - 1; i >= 0; i-- { // the nearest row, which was solved last, comes last
				x -= column[len(own)+i] * y[below[i]]
			}
			for i := len(own) - 1; i > j; i-- {
				x -= column[i] * own[i]
			}
			own[j] = x
		}
	}
	return len(panels)
}

// NarrowColumns is the most columns that a NarrowUpdate may reach.
const NarrowColumns = 256

// narrowRows is the number of rows in one vector of the assembly.
const narrowRows = 4

// NarrowUpdate subtracts Scale·L[rows]·diag(D)·L[columns]ᵀ from scattered entries of a target,
// for an L of at most NarrowWidth columns. Row i of L belongs to the row and the column
// Position[Index[i]] of the target, and these ascend. The assembly's generator lists the same
// fields in the same order.
type NarrowUpdate struct {
	L, D     []float64
	Index    []int32
	Position []int32
	Target   []float64
	// Magnitudes, unless nil, gains Σₖ|Scale·lⱼₖ²dₖ| at the position of each column j.
	Magnitudes []float64
	Scale      float64
	// The rows start with the columns, or else after them.
	Row, Rows, Column, Cols int
	Stride, TargetStride    int

	// The assembly takes narrowRows rows at a time, and with them the columns of the first overhang.
	overhang int
	// For each column, its offset in the target and then its row of Scale·L·D.
	scaled [NarrowColumns * (1 + NarrowWidth)]float64
}

// Subtract applies the update on and below the diagonal. With spill it is faster, and may leave
// anything in the target's entries above the diagonal. It does not check the positions.
func (u *NarrowUpdate) Subtract(spill bool) {
	end := u.Row + u.Rows
	_, _, _ = u.L[(len(u.D)-1)*u.Stride+end-1], u.Index[end-1], u.scaled[(1+NarrowWidth)*u.Cols-1]
	if !hasAVX2() {
		u.subtractPortable()
		return
	}
	if u.overhang = narrowRows; spill || u.Row != u.Column {
		narrowUpdateAVX2(u)
		return
	}
	u.overhang = 1
	narrowUpdateAVX2(u)
	for c := range u.Cols {
		if j, past := u.Column+c, c%narrowRows; past > 0 {
			u.subtractColumn(j, j, min(j-past+narrowRows, end), u.scaled[c*(1+len(u.D))+1:][:len(u.D)])
		}
	}
}

func (u *NarrowUpdate) subtractPortable() {
	factors := u.scaled[:len(u.D)]
	for j := u.Column; j < u.Column+u.Cols; j++ {
		magnitude := 0.0
		for k, d := range u.D {
			factors[k] = u.L[j+k*u.Stride] * (u.Scale * d)
			magnitude += math.Abs(u.L[j+k*u.Stride] * factors[k])
		}
		if u.Magnitudes != nil {
			u.Magnitudes[u.Position[u.Index[j]]] += magnitude
		}
		u.subtractColumn(j, max(j, u.Row), u.Row+u.Rows, factors)
	}
}

// subtractColumn applies the rows [lo, hi) of column j, whose row of Scale·L·D is factors.
func (u *NarrowUpdate) subtractColumn(j, lo, hi int, factors []float64) {
	index, position, l, stride := u.Index[:hi], u.Position, u.L, u.Stride
	column := u.Target[int(position[u.Index[j]])*u.TargetStride:]
	for i := lo; i < len(index); i++ {
		sum, entry := 0.0, i
		for _, factor := range factors {
			sum += l[entry] * factor
			entry += stride
		}
		column[position[index[i]]] -= sum
	}
}

// HasNarrowUpdate reports whether NarrowUpdate has a vector kernel on the active path.
func HasNarrowUpdate() bool { return hasAVX2() }

// DivideNarrow overwrites R with R·T⁻ᵀ·diag(scale), for a column-major [T; R] with len(scale) ≤
// NarrowWidth columns, where T is unit lower triangular and R has below rows.
func DivideNarrow(panel []float64, stride, below int, scale []float64) {
	width := len(scale)
	if _ = panel[(width-1)*stride+width+below-1]; hasAVX2() {
		divideNarrowAVX2(&panel[0], stride, width, below, &scale[0])
		return
	}
	for j, factor := range scale {
		column := panel[j*stride:][:width+below]
		rest := column[width:]
		for k := j + 1; k < width; k++ {
			later := panel[k*stride+width:][:len(rest)]
			for i, value := range rest {
				later[i] -= column[k] * value
			}
		}
		for i := range rest {
			rest[i] *= factor
		}
	}
}
