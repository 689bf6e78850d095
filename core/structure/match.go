package structure

import (
	"math"

	"cantle/core/model"
	"cantle/core/sparse"
)

// costRounding is the relative difference up to which two costs, each times or over a probability,
// are the same cost: a few roundings.
const costRounding = 1e-15

func sameCost(a, b float64) bool { return math.Abs(a-b) <= costRounding*math.Abs(a) }

// matcher is a worker's space for comparing pieces with templates.
type matcher struct {
	piece    local
	labeller labeller
	image    []int32 // each vertex's counterpart in the template
	entry    []int   // by row of the template: its latest position in A
	changes  []model.Change
}

// match reports whether m.piece has exactly the pattern of the class's template when both are in
// canonical order. If so it has appended to m.changes the values that differ.
func (m *matcher) match(c *class, order []int32) bool {
	l, t := &m.piece, c.template
	if l.columns() != t.columns() || l.rows() != t.rows() || len(l.q.Index) != len(t.q.Index) {
		return false
	}
	m.image = resized(m.image, len(order))
	for k, v := range order {
		if m.image[v] = c.order[k]; k >= l.columns() {
			m.image[v] -= int32(l.columns())
		}
	}
	columns, rows := m.image[:l.columns()], m.image[l.columns():]
	ratio, before := c.ratio(l.scale), len(m.changes)
	if !m.matchInterior(t, columns, rows) || !m.matchQuadratic(t, columns, ratio) ||
		!m.matchBorder(model.TValue, &l.t, &t.t, rows) || !m.matchBorder(model.FValue, &l.f, &t.f, columns) {
		m.changes = m.changes[:before]
		return false
	}
	for j, cost := range l.vector[model.Cost] {
		if !sameCost(cost, ratio*t.vector[model.Cost][columns[j]]) {
			m.change(model.Cost, int(columns[j]), cost)
		}
	}
	for f, image := range [...][]int32{model.Lower: columns, model.Upper: columns, model.RowLower: rows, model.RowUpper: rows} {
		own, base := l.vector[f], t.vector[f]
		for k, to := range image {
			if own[k] != base[to] {
				m.change(model.Field(f), int(to), own[k])
			}
		}
	}
	return true
}

func (m *matcher) change(f model.Field, index int, value float64) {
	m.changes = append(m.changes, model.Change{Field: f, Index: int32(index), Value: value})
}

func (m *matcher) matchInterior(t *local, columns, rows []int32) bool {
	m.entry = resized(m.entry, len(rows))
	for j, to := range columns {
		own, values := m.piece.a.Column(j)
		lo, hi := t.a.Start[to], t.a.Start[to+1]
		if len(own) != hi-lo {
			return false
		}
		for k := lo; k < hi; k++ {
			m.entry[t.a.Index[k]] = k
		}
		for p, i := range own {
			k := m.entry[rows[i]]
			if k < lo || k >= hi || t.a.Index[k] != rows[i] {
				return false
			}
			if values[p] != t.a.Value[k] {
				m.change(model.AValue, k, values[p])
			}
		}
	}
	return true
}

func (m *matcher) matchQuadratic(t *local, columns []int32, ratio float64) bool {
	for j := 0; j < len(columns) && len(t.q.Index) > 0; j++ {
		own, values := m.piece.q.Column(j)
		for p, i := range own {
			k := t.q.Find(int(max(columns[i], columns[j])), int(min(columns[i], columns[j])))
			if k < 0 {
				return false
			}
			if !sameCost(values[p], ratio*t.q.Value[k]) {
				m.change(model.QValue, k, values[p])
			}
		}
	}
	return true
}

// matchBorder compares entries in the border, whose numbering all pieces share.
func (m *matcher) matchBorder(f model.Field, own, base *sparse.Matrix, image []int32) bool {
	if len(own.Index) != len(base.Index) {
		return false
	}
	for j := 0; j < len(image) && len(own.Index) > 0; j++ {
		indices, values := own.Column(j)
		lo := base.Start[image[j]]
		if len(indices) != base.Start[image[j]+1]-lo {
			return false
		}
		for p, index := range indices {
			if index != base.Index[lo+p] {
				return false
			}
			if values[p] != base.Value[lo+p] {
				m.change(f, lo+p, values[p])
			}
		}
	}
	return true
}
