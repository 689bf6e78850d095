package structure

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// vectors is the number of a block's arrays that are not matrices. They come first among the fields.
const vectors = model.QValue

// local is the data of one piece in its own numbering. The border keeps its flat numbering, and T is
// stored by rows, so that nothing here has the first stage's size.
type local struct {
	vector     [vectors][]float64
	q, a, t, f sparse.Matrix
	scale      float64
	hints      []uint64 // nil, or for each column and row what breaks ties
}

func (l *local) columns() int { return len(l.vector[model.Cost]) }
func (l *local) rows() int    { return len(l.vector[model.RowLower]) }

// matrices lists them in the order of their fields.
func (l *local) matrices() [4]*sparse.Matrix { return [4]*sparse.Matrix{&l.q, &l.a, &l.t, &l.f} }

func (l *local) array(f model.Field) []float64 {
	if f < vectors {
		return l.vector[f]
	}
	return l.matrices()[f-vectors].Value
}

// resized returns n elements with any content, reusing list's storage.
func resized[E any](list []E, n int) []E { return slices.Grow(list[:0], n)[:n] }

func reset(a *sparse.Matrix) {
	a.Start, a.Index, a.Value = append(a.Start[:0], 0), a.Index[:0], a.Value[:0]
}

func push(a *sparse.Matrix, index int32, value float64) {
	a.Index, a.Value = append(a.Index, index), append(a.Value, value)
}

func endColumn(a *sparse.Matrix) { a.Start = append(a.Start, len(a.Index)) }

func gather(to, from []float64, indices []int32) []float64 {
	return arrays.Gather(resized(to, len(indices)), from, indices)
}

// rank puts a piece's members in ascending order, whatever an attempt to match it has left, and returns them.
func (s *side) rank(piece int32) []int32 {
	members := s.of(piece)
	slices.Sort(members)
	arrays.Invert(s.place, members)
	return members
}

// extract copies a piece into l, reusing its storage.
func (pt *partition) extract(l *local, piece int32) {
	flat := pt.flat
	columns, rows := pt.columns.rank(piece), pt.rows.rank(piece)
	l.scale = pt.pieces[piece].scale
	for f, from := range [...][]float64{flat.Cost, flat.Lower, flat.Upper} {
		l.vector[f] = gather(l.vector[f], from, columns)
	}
	l.vector[model.RowLower] = gather(l.vector[model.RowLower], flat.RowLower, rows)
	l.vector[model.RowUpper] = gather(l.vector[model.RowUpper], flat.RowUpper, rows)
	copyColumns(&l.t, pt.coupling, rows)
	copyColumns(&l.q, flat.Q, columns)
	arrays.Gather(l.q.Index, pt.columns.place, l.q.Index)
	copyColumns(&l.a, flat.A, columns)
	pt.separateLinks(l)
}

// copyColumns makes to the chosen columns of from.
func copyColumns(to, from *sparse.Matrix, columns []int32) {
	to.Start = resized(to.Start, len(columns)+1)
	if from.Entries() == 0 {
		clear(to.Start)
		to.Index, to.Value = to.Index[:0], to.Value[:0]
		return
	}
	total := 0
	for k, j := range columns {
		to.Start[k], total = total, total+from.Start[j+1]-from.Start[j]
	}
	to.Start[len(columns)] = total
	index, value := resized(to.Index, total), resized(to.Value, total)
	for k, j := range columns {
		if k%fetchAhead == 0 && len(columns) >= fetchAhead {
			fetchColumns(from, columns[k:min(k+fetchAhead, len(columns))])
		}
		for p, q := to.Start[k], from.Start[j]; p < to.Start[k+1]; p, q = p+1, q+1 {
			index[p], value[p] = from.Index[q], from.Value[q]
		}
	}
	to.Index, to.Value = index, value
}

// separateLinks renumbers the rows of l.a, and moves its entries in linking rows to l.f.
func (pt *partition) separateLinks(l *local) {
	a, place := &l.a, pt.rows.place
	if reset(&l.f); pt.linkingRows == 0 {
		arrays.Gather(a.Index, place, a.Index)
		l.f.Start = resized(l.f.Start, len(a.Start))
		clear(l.f.Start)
		return
	}
	kept, k := 0, 0
	for j := range l.columns() {
		for ; k < a.Start[j+1]; k++ {
			if i := a.Index[k]; place[i] < 0 {
				push(&l.f, i, a.Value[k])
			} else {
				a.Index[kept], a.Value[kept] = place[i], a.Value[k]
				kept++
			}
		}
		a.Start[j+1] = kept
		endColumn(&l.f)
	}
	a.Index, a.Value = a.Index[:kept], a.Value[:kept]
}

// shaped returns a matrix of a local with its dimensions filled in.
func shaped(matrix sparse.Matrix, rows, columns int) *sparse.Matrix {
	matrix.Rows, matrix.Cols = rows, columns
	return &matrix
}

func permute[T any](list []T, order []int32) { arrays.Gather(list, slices.Clone(list), order) }

// permuted returns a with its rows and columns in the listed orders.
func permuted(a *sparse.Matrix, rows, columns []int32) *sparse.Matrix {
	a = a.Select(columns, nil)
	arrays.Gather(a.Index, arrays.Invert(make([]int32, len(rows)), rows), a.Index)
	a.SortAndSum()
	return a
}

// permutedLower is permuted for the lower triangle of a symmetric matrix.
func permutedLower(q *sparse.Matrix, order []int32) *sparse.Matrix {
	var entries sparse.Triplets
	place := arrays.Invert(make([]int32, len(order)), order)
	for j := range q.Cols {
		rows, values := q.Column(j)
		for k, i := range rows {
			entries.Add(int(max(place[i], place[j])), int(min(place[i], place[j])), values[k])
		}
	}
	return entries.Matrix(q.Rows, q.Cols)
}
