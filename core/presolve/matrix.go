package presolve

import (
	"cantle/core/memory"
	"cantle/core/sparse"
)

// lines is the matrix seen by rows, or by columns. Entries are named by their position in
// the original A, followed by T and by new ones. One that is deleted has the value zero, and
// leaves a list when that is next read.
type lines struct {
	lists  [][]int32
	count  []int32   // of live entries
	across []int32   // by entry: its column if these are rows, and its row otherwise
	value  []float64 // by entry; NaN if it differs between scenarios

	gone    []bool
	pinched []bool // its two bounds are equal in every scenario
	changed []bool // in this round
	moved   []bool // in this round, in a way that matters to the lines that cross it
	due     []bool // in the last round, it changed or a line that crosses it moved
	hash    []uint64

	queue  []int32 // short lines for the rules that need no search
	queued []bool
}

func newLines(arena *memory.Arena, n int, across []int32, value []float64) lines {
	flags := memory.Make[bool](arena, 6*n)
	return lines{lists: make([][]int32, n), count: memory.Make[int32](arena, n), across: across, value: value,
		hash: memory.Make[uint64](arena, n), gone: flags[:n], pinched: flags[n : 2*n], changed: flags[2*n : 3*n],
		moved: flags[3*n : 4*n], due: flags[4*n : 5*n], queued: flags[5*n:]}
}

func (l *lines) size() int32 { return int32(len(l.lists)) }

// entries returns the live entries of line k.
func (l *lines) entries(k int32) []int32 {
	list := l.lists[k]
	if len(list) == int(l.count[k]) {
		return list
	}
	live := list[:0]
	for _, e := range list {
		if l.value[e] != 0 {
			live = append(live, e)
		}
	}
	l.lists[k] = live
	return live
}

func (l *lines) insert(k, e int32) {
	l.lists[k] = append(l.lists[k], e)
	l.count[k]++
}

func (l *lines) enqueue(k int32) {
	if !l.queued[k] {
		l.queued[k] = true
		l.queue = append(l.queue, k)
	}
}

func (l *lines) dequeue() int32 {
	k := l.queue[0]
	l.queue, l.queued[k] = l.queue[1:], false
	return k
}

// kept returns the lines in [lo, hi) that are not gone.
func (l *lines) kept(lo, hi int32) []int32 {
	list := make([]int32, 0, hi-lo)
	for k := lo; k < hi; k++ {
		if !l.gone[k] {
			list = append(list, k)
		}
	}
	return list
}

// matrix is [A T] while it shrinks.
type matrix struct {
	rows, columns lines
	value         []float64
	removed       int    // rows and columns so far
	slab          []term // room for the copies that steps keep
}

// newMatrix copies a and t side by side, without their zeros. The values may be NaN.
func newMatrix(arena *memory.Arena, a, t *sparse.Matrix) matrix {
	total := a.Entries() + t.Entries()
	value, row, column := withRoom[float64](arena, total), withRoom[int32](arena, total), withRoom[int32](arena, total)
	m := matrix{value: value, rows: newLines(arena, a.Rows, column, value), columns: newLines(arena, a.Cols+t.Cols, row, value)}
	byColumn := memory.Make[int32](arena, total)[:0]
	var e, j int32
	for _, part := range []*sparse.Matrix{a, t} {
		copy(row[e:], part.Index[:part.Entries()])
		copy(value[e:], part.Value[:part.Entries()])
		for k := range part.Cols {
			start := len(byColumn)
			for range part.Pattern(k) {
				if column[e] = j; value[e] != 0 {
					byColumn = append(byColumn, e)
					m.rows.count[row[e]]++
				}
				e++
			}
			m.columns.lists[j] = byColumn[start:len(byColumn):len(byColumn)]
			m.columns.count[j] = int32(len(byColumn) - start)
			j++
		}
	}
	byRow := memory.Make[int32](arena, len(byColumn))
	for i, count := range m.rows.count {
		m.rows.lists[i], byRow = byRow[:0:count], byRow[count:]
	}
	for _, e := range byColumn {
		m.rows.lists[row[e]] = append(m.rows.lists[row[e]], e)
	}
	return m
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
	m.touchRow(i)
	m.touchColumn(j)
}

// moveEntry gives entry e to column j. Its old column must be about to go.
func (m *matrix) moveEntry(e, j int32) {
	m.rows.across[e] = j
	m.columns.insert(j, e)
}

// remove deletes line k of the rows or of the columns.
func (m *matrix) remove(l *lines, k int32) {
	l.gone[k], l.queued[k] = true, true
	for _, e := range l.entries(k) {
		m.deleteEntry(e)
	}
	l.lists[k] = nil
	m.removed++
}

// terms copies line k without its entry in the line except, which may be none.
func (m *matrix) terms(l *lines, k, except int32) []term {
	list := l.entries(k)
	if cap(m.slab)-len(m.slab) < len(list) {
		m.slab = make([]term, 0, max(len(list), min(2*cap(m.slab), pieceSize)))
	}
	start := len(m.slab)
	for _, e := range list {
		if l.across[e] != except {
			m.slab = append(m.slab, term{l.across[e], m.value[e]})
		}
	}
	return m.slab[start:len(m.slab):len(m.slab)]
}

// none stands where an index is wanted and there is none.
const none = -1
