package structure

import (
	"math"

	"cantle/core/model"
)

// costRounding is the relative difference up to which two costs, each times or over a probability,
// are the same cost: a few roundings.
const costRounding = 1e-15

func sameCost(a, b float64) bool { return math.Abs(a-b) <= costRounding*math.Abs(a) }

// comparer is a worker's space for holding flat rows and columns against their counterparts in a
// template. Each method reports whether the pattern is the same, and notes the values that are not.
type comparer struct {
	*partition
	changeList
	entry []int // by row of the template: its latest position in A
	order []int32
	ties  []tie
	_     [64]byte // keeps two workers off one cache line
}

func (m *comparer) compare(piece int32, f model.Field, index int, own, base float64) {
	if own != base {
		m.add(piece, f, index, own)
	}
}

func (m *comparer) row(c *class, piece, i, to int32) bool {
	t := c.template
	columns, values := m.coupling.Column(int(i))
	lo := t.t.Start[to]
	if len(columns) != t.t.Start[to+1]-lo {
		return false
	}
	for p, j := range columns {
		if j != t.t.Index[lo+p] {
			return false
		}
		m.compare(piece, model.TValue, lo+p, values[p], t.t.Value[lo+p])
	}
	m.compare(piece, model.RowLower, int(to), m.flat.RowLower[i], t.vector[model.RowLower][to])
	m.compare(piece, model.RowUpper, int(to), m.flat.RowUpper[i], t.vector[model.RowUpper][to])
	return true
}

// column needs the piece's rows to have their places in the template.
func (m *comparer) column(c *class, piece, j, to int32) bool {
	t, flat := c.template, m.flat
	rows, values := flat.A.Column(int(j))
	lo, link, lastLink := t.a.Start[to], t.f.Start[to], t.f.Start[to+1]
	baseRows, baseValues := t.a.Column(int(to))
	if len(rows) != len(baseRows)+lastLink-link {
		return false
	}
	if len(m.entry) < t.rows() {
		m.entry = make([]int, t.rows())
	}
	entry, place := m.entry, m.rows.place
	for k, i := range baseRows {
		entry[i] = k
	}
	for p, i := range rows {
		if own := place[i]; own >= 0 {
			k := entry[own]
			if k >= len(baseRows) || baseRows[k] != own {
				return false
			}
			m.compare(piece, model.AValue, lo+k, values[p], baseValues[k])
			continue
		}
		if link == lastLink || t.f.Index[link] != i {
			return false
		}
		m.compare(piece, model.FValue, link, values[p], t.f.Value[link])
		link++
	}
	if cost := flat.Cost[j]; !sameCost(cost, c.ratio(m.pieces[piece].scale)*t.vector[model.Cost][to]) {
		m.add(piece, model.Cost, int(to), cost)
	}
	m.compare(piece, model.Lower, int(to), flat.Lower[j], t.vector[model.Lower][to])
	m.compare(piece, model.Upper, int(to), flat.Upper[j], t.vector[model.Upper][to])
	return true
}

// quadratic needs the piece's columns in the template's order, and all else to have matched. The
// two have one size, so the piece then has no entry in Q that the template lacks.
func (m *comparer) quadratic(c *class, piece int32) bool {
	q, base, columns := m.flat.Q, &c.template.q, m.columns.of(piece)
	if len(base.Index) == 0 {
		return true
	}
	ratio := c.ratio(m.pieces[piece].scale)
	for to, j := range columns {
		for k := base.Start[to]; k < base.Start[to+1]; k++ {
			i := columns[base.Index[k]]
			at := q.Find(int(max(i, j)), int(min(i, j)))
			if at < 0 {
				return false
			}
			if !sameCost(q.Value[at], ratio*base.Value[k]) {
				m.add(piece, model.QValue, k, q.Value[at])
			}
		}
	}
	return true
}

// whole compares a piece whose columns and rows are in the template's order.
func (m *comparer) whole(c *class, piece int32) bool {
	for to, i := range m.rows.of(piece) {
		if m.rows.place[i] = int32(to); !m.row(c, piece, i, int32(to)) {
			return false
		}
	}
	for to, j := range m.columns.of(piece) {
		if !m.column(c, piece, j, int32(to)) {
			return false
		}
	}
	return m.quadratic(c, piece)
}
