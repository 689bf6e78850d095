package presolve

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// plan is what the rules decided for the first stage or for a class.
type plan struct {
	original, reduced *model.Block
	sign, forgiven    float64
	outer             *values // the bounds of T's columns after the first stage's steps, or of its own linking term
	steps             []step
	counts            [rules]int
	rows, columns     []int32               // those that are left, without the first stage's
	positions         [model.Fields][]int32 // for a matrix that varies: where each entry went
}

// blockSize counts what the rules will store for b.
func blockSize(b *model.Block) int {
	return b.Rows() + b.Columns() + b.T.Cols + b.A.Entries() + b.T.Entries() + b.Q.Entries() + len(b.Array(model.FValue))
}

// tooLarge reports whether b's entries cannot be numbered in 32 bits.
func tooLarge(b *model.Block) bool { return blockSize(b) > math.MaxInt32 }

// arenaFor returns the arena from which b's arrays come.
func arenaFor(arena *memory.Arena, b *model.Block) *memory.Arena {
	if blockSize(b) <= smallBlock {
		return nil
	}
	return arena
}

// replay sets v to the reduced data of the scenario with these changes.
func (p *plan) replay(v *values, changes []model.Change) {
	v.forgiven = p.forgiven
	v.load(p.original, changes, p.sign, p.outer)
	for _, t := range p.steps {
		t.apply(v)
	}
}

// keptOf returns the elements of a vector that are left.
func (p *plan) keptOf(f model.Field) []int32 {
	if f == model.RowLower || f == model.RowUpper {
		return p.rows
	}
	return p.columns
}

// factorOf returns what turns an element of values into one of the problem as stated.
func (p *plan) factorOf(f model.Field) float64 {
	if f == model.Cost {
		return p.sign
	}
	return 1
}

// overflowed reports whether a reduced value is one that no problem may hold.
func overflowed(f model.Field, value float64) bool {
	if f == model.Lower || f == model.RowLower {
		return !(value < inf)
	}
	return !(value > -inf) || f == model.Cost && value == inf
}

// plan reads off the result of the rules; links are the first-stage columns that are left.
func (s *workspace) plan(arena *memory.Arena, b *model.Block, outer *values, links []int32) *plan {
	n := int32(b.Columns())
	p := &plan{original: b, reduced: new(model.Block), sign: s.sign, forgiven: s.forgiven, outer: outer, steps: s.steps, counts: s.counts,
		rows: s.rows.kept(0, s.rows.size()), columns: s.columns.kept(0, n)}
	number := renumber(s.arena, p.rows, b.Rows())
	p.reduced.A, p.positions[model.AValue] = s.extract(arena, b.A, p.columns, 0, 0, number, len(p.rows))
	p.reduced.T, p.positions[model.TValue] = s.extract(arena, b.T, links, n, int32(b.A.Entries()), number, len(p.rows))
	p.reduced.Q, p.positions[model.QValue] = submatrix(arena, b.Q, p.columns, renumber(s.arena, p.columns, b.Columns()), len(p.columns))
	return p
}

func (p *plan) allocateVectors(arena *memory.Arena) {
	b := p.reduced
	for f, vector := range [vectors]*[]float64{&b.Cost, &b.Lower, &b.Upper, &b.RowLower, &b.RowUpper} {
		*vector = memory.Make[float64](arena, len(p.keptOf(model.Field(f))))
	}
}

// setVectors completes the reduced block from v, and reports whether all values are valid.
func (p *plan) setVectors(w *task.Worker, v *values) bool {
	b := p.reduced
	var valid [vectors + 1]bool
	forBlock(w, b.A.Entries(), len(valid), func(k int) {
		if k == 0 {
			valid[vectors] = allFinite(b.A.Value) && allFinite(b.T.Value)
		} else {
			valid[k-1] = p.setVector(model.Field(k-1), v)
		}
	})
	return !slices.Contains(valid[:], false)
}

// setVector takes what is left of one of v's arrays, and reports whether that is valid.
func (p *plan) setVector(f model.Field, v *values) bool {
	source, factor := v.arrays()[f], p.factorOf(f)
	left, valid := p.reduced.Array(f), true
	for k, old := range p.keptOf(f) {
		left[k] = factor * source[old]
		valid = valid && !overflowed(f, source[old])
	}
	return valid
}

// renumber inverts kept; the others of the n indices get none.
func renumber(arena *memory.Arena, kept []int32, n int) []int32 {
	number := unplaced(arena, n)
	for k, old := range kept {
		number[old] = int32(k)
	}
	return number
}

func unplaced(arena *memory.Arena, n int) []int32 {
	positions := memory.Make[int32](arena, n)
	arrays.Fill(positions, none)
	return positions
}

func emptyMatrix(arena *memory.Arena, rows, columns, room int) *sparse.Matrix {
	a := &sparse.Matrix{Rows: rows, Cols: columns, Start: memory.Make[int](arena, columns+1),
		Index: memory.Make[int32](arena, room)[:0], Value: memory.Make[float64](arena, room)[:0]}
	if a.Value == nil {
		a.Value = []float64{} // nil would mean a bare pattern
	}
	return a
}

// extract returns what is left of A or T, whose columns and entries start at the given
// numbers in the workspace. Entries that vary get the original's values, and a position.
func (s *workspace) extract(arena *memory.Arena, original *sparse.Matrix, columns []int32, firstColumn, firstEntry int32,
	number []int32, rows int) (a *sparse.Matrix, positions []int32) {
	room, varies := 0, false
	for _, j := range columns {
		room, varies = room+int(s.columns.count[firstColumn+j]), varies || s.restraints[firstColumn+j]&stays != 0
	}
	a = emptyMatrix(arena, rows, len(columns), room)
	a.Index, a.Value = a.Index[:room], a.Value[:room]
	for k, j := range columns {
		a.Start[k+1] = a.Start[k] + int(s.columns.count[firstColumn+j])
	}
	if varies {
		positions = unplaced(arena, original.Entries())
	}
	s.inParallel(len(columns), func(lo, hi int) {
		row, values := s.columns.across, s.value
		for k := lo; k < hi; k++ {
			for p, e := range s.sortedColumn(firstColumn + columns[k]) {
				at, value := a.Start[k]+p, values[e]
				if math.IsNaN(value) {
					value, positions[e-firstEntry] = original.Value[e-firstEntry], int32(at)
				}
				a.Index[at], a.Value[at] = number[row[e]], value
			}
		}
	})
	return a, positions
}

// sortedColumn returns the entries of column j by row. Only those that a rule has added can be out of order.
func (s *workspace) sortedColumn(j int32) []int32 {
	entries, row := s.columns.entries(j), s.columns.across
	if s.columns.grown[j] {
		slices.SortFunc(entries, func(e, f int32) int { return cmp.Compare(row[e], row[f]) })
	}
	return entries
}

// submatrix returns the given columns of q in the rows that have a number, and where its entries went.
func submatrix(arena *memory.Arena, q *sparse.Matrix, columns, number []int32, rows int) (*sparse.Matrix, []int32) {
	part, positions := emptyMatrix(arena, rows, len(columns), q.Entries()), unplaced(arena, q.Entries())
	if q.Entries() == 0 {
		return part, positions
	}
	for k, j := range columns {
		for e := q.Start[j]; e < q.Start[j+1]; e++ {
			if i := number[q.Index[e]]; i != none {
				positions[e] = int32(len(part.Index))
				part.Index, part.Value = append(part.Index, i), append(part.Value, q.Value[e])
			}
		}
		part.Start[k+1] = len(part.Index)
	}
	return part, positions
}
