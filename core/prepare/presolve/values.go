package presolve

import (
	"math"

	"cantle/core/machine/memory"
	"cantle/core/model"
)

// vectors is the number of a block's fields that are not matrices; they come first.
const vectors = model.QValue

// step is one reduction of a block. It holds the matrix entries that it needs, which all
// members of a class share, and finds the costs and bounds in one member's values.
type step interface {
	apply(v *values)
	// undo extends a solution of the problem after the step to one of the problem before
	// it. The result depends continuously on that solution.
	undo(v *values, s *point)
}

// point is a solution of one block as a minimisation, in the original numbering. What no
// step has restored yet is zero.
type point struct {
	x, y, z []float64
	weight  float64 // the probability, which the duals carry and the costs do not
}

// term is a matrix entry, seen from its row or from its column.
type term struct {
	index int32
	value float64
}

func dot(terms []term, x []float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.value * x[t.index]
	}
	return sum
}

// values holds the costs and bounds of one block as a minimisation. In a scenario, the first
// stage's columns follow its own. A removed row or column keeps the values it last had.
type values struct {
	cost, lower, upper []float64
	rowLower, rowUpper []float64
	costSize, rowSize  []float64 // the largest terms added so far, which set the rounding error
	offset             float64
	forgiven           float64 // Options.Forgiven
	suspicion          model.Status
	saved              []interval // a stack of the bounds that undo needs
}

func newValues(arena *memory.Arena, b *model.Block) *values {
	return valuesIn(memory.Make[float64](arena, valuesSize(b)), b)
}

func valuesSize(b *model.Block) int { return 4*(b.Columns()+b.T.Cols) + 3*b.Rows() }

// valuesIn cuts the arrays from store.
func valuesIn(store []float64, b *model.Block) *values {
	rows, columns := b.Rows(), b.Columns()+b.T.Cols
	cut := func(n int) []float64 {
		part := store[:n:n]
		store = store[n:]
		return part
	}
	return &values{cost: cut(columns), lower: cut(columns), upper: cut(columns), costSize: cut(columns),
		rowLower: cut(rows), rowUpper: cut(rows), rowSize: cut(rows)}
}

func (v *values) arrays() [vectors][]float64 {
	return [vectors][]float64{v.cost, v.lower, v.upper, v.rowLower, v.rowUpper}
}

// load takes the data of base after the changes, and the bounds of the first stage's columns.
func (v *values) load(base *model.Block, changes []model.Change, sign float64, outer *values) {
	n := copy(v.cost, base.Cost)
	copy(v.lower, base.Lower)
	copy(v.upper, base.Upper)
	copy(v.rowLower, base.RowLower)
	copy(v.rowUpper, base.RowUpper)
	arrays := v.arrays()
	for _, c := range changes {
		if c.Field < vectors {
			arrays[c.Field][c.Index] = c.Value
		}
	}
	if outer != nil {
		clear(v.cost[n:])
		copy(v.lower[n:], outer.lower)
		copy(v.upper[n:], outer.upper)
	}
	clear(v.costSize)
	clear(v.rowSize)
	v.offset, v.suspicion, v.saved = 0, model.Unsolved, v.saved[:0]
	for j := range n {
		v.cost[j] *= sign
		v.suspectIf(v.lower[j] > v.upper[j], model.Infeasible)
	}
	for i, lower := range v.rowLower {
		v.suspectIf(lower > v.rowUpper[i], model.Infeasible)
	}
}

// tolerated returns the contradiction that is overlooked between sums whose terms have this size.
func (v *values) tolerated(size float64) float64 { return (rounding + v.forgiven) * size }

// suspectIf keeps the first suspicion, since later ones may be its consequences.
func (v *values) suspectIf(condition bool, status model.Status) {
	if condition && v.suspicion == model.Unsolved {
		v.suspicion = status
	}
}

func (v *values) bounds(j int32) interval { return interval{v.lower[j], v.upper[j]} }
func (v *values) sides(i int32) interval  { return interval{v.rowLower[i], v.rowUpper[i]} }

func (v *values) setBounds(j int32, b interval) { v.lower[j], v.upper[j] = b.lo, b.hi }
func (v *values) setSides(i int32, b interval)  { v.rowLower[i], v.rowUpper[i] = b.lo, b.hi }

func (v *values) push(b interval) { v.saved = append(roomy(v.saved), b) }

func (v *values) pop() interval {
	b := v.saved[len(v.saved)-1]
	v.saved = v.saved[:len(v.saved)-1]
	return b
}

// shiftRows moves a column's terms at the value x to the right-hand side.
func (v *values) shiftRows(column []term, x float64) {
	if x == 0 {
		return
	}
	for _, t := range column {
		v.rowSize[t.index] = max(v.rowSize[t.index], math.Abs(t.value*x))
		v.setSides(t.index, v.sides(t.index).plus(only(-t.value*x), v.rowSize[t.index]))
	}
}

func (v *values) addCost(j int32, amount float64) {
	v.costSize[j] = max(v.costSize[j], math.Abs(amount))
	v.cost[j] = add(v.cost[j], amount, v.costSize[j])
}

// intersect returns what own and other have in common, and saves both for yields. Ends that
// meet within the rounding error of terms of the given size become one point of own.
func (v *values) intersect(own, other interval, size float64) interval {
	v.push(own)
	v.push(other)
	both := interval{max(own.lo, other.lo), min(own.hi, other.hi)}
	size += math.Abs(both.lo)
	if width := both.hi - both.lo; width < inf && width <= rounding*size {
		v.suspectIf(-width > v.tolerated(size), model.Infeasible)
		return only(own.nearest(both.lo))
	}
	return both
}

// yields undoes an intersect, and reports whether the bound on which the multiplier presses
// was the other's. Either answer gives the same result at a multiplier of zero.
func (v *values) yields(multiplier float64) bool {
	other, own := v.pop(), v.pop()
	if multiplier > 0 {
		return other.lo > own.lo
	}
	return other.hi < own.hi
}
