package structure

import (
	"slices"

	"cantle/core/machine/task"
)

// taskSize is the total size of the pieces that one task matches, or assembles.
const taskSize = 1 << 15

// matcher is a worker's space for matching pieces one by one.
type matcher struct {
	piece    local
	labeller labeller
}

// matchWaiting brings each waiting piece and its template into canonical order, and compares them. A
// piece that differs gets its certificate for a mismatch.
func (pt *partition) matchWaiting(w *task.Worker, comparers []comparer, classes []*class, mismatch []uint64) error {
	matchers := make([]matcher, w.Threads())
	var tasks []portion
	for _, c := range classes {
		for members := range slices.Chunk(c.waiting, 1+taskSize/c.size) {
			tasks = append(tasks, portion{c, members})
		}
	}
	if len(tasks) == 0 {
		return nil
	}
	w.For(len(classes), func(w *task.Worker, k int) {
		if c := classes[k]; len(c.waiting) > 0 && w.Err() == nil {
			c.order = slices.Clone(matchers[w.ID()].labeller.label(c.template, c.use, w.Err))
		}
	})
	pt.found = append(pt.found, task.Map(w, make([]changeList, len(tasks)), func(w *task.Worker, t int) changeList {
		m, comparer, c := &matchers[w.ID()], &comparers[w.ID()], tasks[t].class
		if w.Err() != nil {
			return nil
		}
		for _, piece := range tasks[t].pieces {
			pt.extract(&m.piece, piece)
			before := len(comparer.changeList)
			if mismatch[piece] = 0; !comparer.follow(c, piece, m.labeller.label(&m.piece, c.use, w.Err)) {
				mismatch[piece], comparer.changeList = m.labeller.certificate()|1, comparer.changeList[:before]
			}
		}
		return comparer.take()
	})...)
	return w.Err()
}

// follow pairs a piece's vertices with the template's, both in canonical order, and compares the two.
func (m *comparer) follow(c *class, piece int32, order []int32) bool {
	columns, rows := m.columns.of(piece), m.rows.of(piece)
	n := int32(len(columns))
	if len(columns) != c.template.columns() || len(rows) != c.template.rows() {
		return false
	}
	m.order = resized(m.order, len(order))
	for k, v := range order {
		if v < n {
			m.order[c.order[k]] = columns[v]
		} else {
			m.order[c.order[k]] = rows[v-n]
		}
	}
	copy(columns, m.order)
	copy(rows, m.order[n:])
	return m.whole(c, piece)
}
