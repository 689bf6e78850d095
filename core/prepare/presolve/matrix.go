package presolve

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// matrix is [A T] while it shrinks.
type matrix struct {
	rows, columns lines
	value         []float64
	arena         *memory.Arena
	removed       int    // rows and columns so far
	slab          []term // room for the copies that steps keep
}

// newMatrix copies a and t side by side, without their zeros. The values may be NaN.
func newMatrix(w *task.Worker, arena *memory.Arena, a, t *sparse.Matrix) matrix {
	total := a.Entries() + t.Entries()
	value, row, column := withRoom[float64](arena, total), withRoom[int32](arena, total), withRoom[int32](arena, total)
	m := matrix{value: value, arena: arena, rows: newLines(arena, a.Rows, column, value), columns: newLines(arena, a.Cols+t.Cols, row, value)}
	halves := [...]func(a, t *sparse.Matrix){m.fillRows, m.fillColumns}
	forBlock(w, total, len(halves), func(k int) { halves[k](a, t) })
	return m
}

func (m *matrix) fillColumns(a, t *sparse.Matrix) {
	l := &m.columns
	var first, j, next int32
	for _, part := range [...]*sparse.Matrix{a, t} {
		copy(l.across[first:], part.Index[:part.Entries()])
		copy(m.value[first:], part.Value[:part.Entries()])
		for k := range part.Cols {
			start, pattern := next, uint32(0)
			for e := first + int32(part.Start[k]); e < first+int32(part.Start[k+1]); e++ {
				if m.rows.across[e] = j; m.value[e] != 0 {
					l.pool[next] = e
					next, pattern = next+1, pattern+hashIndex(l.across[e])
				}
			}
			l.lists[j], l.count[j], l.pattern[j] = list{int(start), next - start, next - start}, next-start, pattern
			j++
		}
		first += int32(part.Entries())
	}
}

func (m *matrix) fillRows(a, t *sparse.Matrix) {
	l, start := &m.rows, 0
	for _, part := range [...]*sparse.Matrix{a, t} {
		for _, i := range part.Index[:part.Entries()] {
			l.lists[i].room++
		}
	}
	for i := range l.lists {
		l.lists[i].start, start = start, start+int(l.lists[i].room)
	}
	var e, j int32
	for _, part := range [...]*sparse.Matrix{a, t} {
		for k := range part.Cols {
			rows, values := part.Column(k)
			hash := hashIndex(j)
			for p, i := range rows {
				if own := &l.lists[i]; values[p] != 0 {
					l.pool[own.start+int(own.length)] = e + int32(p)
					own.length++
					l.pattern[i] += hash
				}
			}
			e, j = e+int32(len(rows)), j+1
		}
	}
	for i := range l.lists {
		l.count[i] = l.lists[i].length
	}
}

func (m *matrix) rowOf(e int32) int32    { return m.columns.across[e] }
func (m *matrix) columnOf(e int32) int32 { return m.rows.across[e] }

func (m *matrix) touchRow(i int32) {
	m.rows.changed[i] = true
	if m.rows.count[i] <= 2 {
		m.rows.enqueue(i)
	}
}

func (m *matrix) touchColumn(j int32) {
	m.columns.changed[j] = true
	if m.columns.count[j] == 0 || m.columns.pinched[j] {
		m.columns.enqueue(j)
	}
}

func (m *matrix) deleteEntry(e int32) {
	i, j := m.rowOf(e), m.columnOf(e)
	m.value[e] = 0
	m.rows.count[i]--
	m.columns.count[j]--
	m.rows.pattern[i] -= hashIndex(j)
	m.columns.pattern[j] -= hashIndex(i)
	m.touchRow(i)
	m.touchColumn(j)
}

// moveEntry gives entry e to column j. Its old column must be about to go.
func (m *matrix) moveEntry(e, j int32) {
	m.rows.pattern[m.rowOf(e)] += hashIndex(j) - hashIndex(m.columnOf(e))
	m.rows.across[e] = j
	m.columns.insert(m.arena, j, e)
}

// remove deletes line k of the rows or of the columns.
func (m *matrix) remove(l *lines, k int32) {
	l.gone[k], l.queued[k] = true, true
	for _, e := range l.entries(k) {
		m.deleteEntry(e)
	}
	l.lists[k] = list{}
	m.removed++
}

// terms copies line k without its entry in the line except, which may be none.
func (m *matrix) terms(l *lines, k, except int32) []term {
	entries := l.entries(k)
	if cap(m.slab)-len(m.slab) < len(entries) {
		m.slab = make([]term, 0, max(len(entries), min(2*cap(m.slab), pieceSize)))
	}
	start := len(m.slab)
	for _, e := range entries {
		if l.across[e] != except {
			m.slab = append(m.slab, term{l.across[e], m.value[e]})
		}
	}
	return m.slab[start:len(m.slab):len(m.slab)]
}

// none stands where an index is wanted and there is none.
const none = -1
