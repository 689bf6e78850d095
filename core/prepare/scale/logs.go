package scale

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// All the arithmetic is on base-2 logarithms, as integers with this unit. It needs no branches, and
	// its sums are the same in any order.
	fractionBits = 10
	one          = 1 << fractionBits
	// unseen is the size of the largest entry of a line that has none.
	unseen = math.MinInt32
	// taskEntries is the least number of entries that are worth a task.
	taskEntries = 1 << 15
	// maxParts bounds the tasks of a pass over one matrix, since each has a tally for every row.
	maxParts = 4
)

// mantissaLogs is log₂ of 1 + k/one.
var mantissaLogs = func() (table [one]int16) {
	for k := range table {
		table[k] = int16(math.Round(one * math.Log2(1+float64(k)/one)))
	}
	return table
}()

// log2 returns the logarithm of a nonzero value's magnitude, or that of the least normal number if it is less.
func log2(value float64) int32 {
	const mantissaBits, bias = 52, 1023
	leading := int32(math.Float64bits(value) << 1 >> (1 + mantissaBits - fractionBits))
	return leading&^(one-1) - bias*one + int32(mantissaLogs[leading&(one-1)])
}

// logs is a matrix of the logarithms of the nonzero entries, between its two axes.
type logs struct {
	start       []int
	index, size []int32
	row, column *axis
	unit        bool // whether all are zero
}

// newLogs takes the pattern of a with these values, each divided by unit.
func newLogs(arena *memory.Arena, a *sparse.Matrix, values []float64, unit float64, row, column *axis) *logs {
	l := &logs{start: a.Start, index: a.Index, size: memory.Make[int32](arena, a.Entries()), row: row, column: column}
	offset, zeros, bits := log2(unit), false, int32(0)
	for k, value := range values[:len(l.size)] {
		l.size[k] = log2(value) - offset
		if bits |= l.size[k]; value == 0 {
			zeros = true
		}
	}
	if l.unit = bits == 0; zeros {
		l.dropZeros(arena, values)
	}
	return l
}

func (l *logs) dropZeros(arena *memory.Arena, values []float64) {
	start, index := memory.Make[int](arena, len(l.start)), memory.Make[int32](arena, len(l.size))[:0]
	for j := range len(start) - 1 {
		for k := l.start[j]; k < l.start[j+1]; k++ {
			if values[k] != 0 {
				l.size[len(index)], index = l.size[k], append(index, l.index[k])
			}
		}
		start[j+1] = len(index)
	}
	l.start, l.index, l.size = start, index, l.size[:len(index)]
}

// kernel adds what it sees in the columns [lo, hi) to the tallies of the rows and of the columns.
type kernel func(l *logs, lo, hi int, pull int32, rows, columns []int64)

// survey shows all columns to a pass.
func (l *logs) survey(w *task.Worker, p pass) {
	n := len(l.start) - 1
	parts := min(w.Threads(), len(l.row.spares)+1, len(l.size)/taskEntries)
	if parts <= 1 {
		p.kernel(l, 0, n, p.pull, l.row.tally, l.column.tally)
		return
	}
	w.For(parts, func(_ *task.Worker, part int) {
		rows := l.row.tally
		if part > 0 && p.rows {
			rows = l.row.spares[part-1]
			p.empty(rows)
		}
		p.kernel(l, l.boundary(part, parts), l.boundary(part+1, parts), p.pull, rows, l.column.tally)
	})
	if !p.rows {
		return
	}
	for _, spare := range l.row.spares[:parts-1] {
		for i, tally := range spare {
			if p.maxima() {
				l.row.tally[i] = max(l.row.tally[i], tally)
			} else {
				l.row.tally[i] += tally
			}
		}
	}
}

// boundary returns the column at which one of several parts with equally many entries starts.
func (l *logs) boundary(part, parts int) int {
	if part == parts {
		return len(l.start) - 1
	}
	j, _ := slices.BinarySearch(l.start, len(l.size)*part/parts)
	return j
}

func countRows(l *logs, lo, hi int, _ int32, rows, _ []int64) {
	for _, i := range l.index[l.start[lo]:l.start[hi]] {
		rows[i]++
	}
}

func countColumns(l *logs, lo, hi int, _ int32, _, columns []int64) {
	for j := lo; j < hi; j++ {
		columns[j] += int64(l.start[j+1] - l.start[j])
	}
}

func sumRows(l *logs, lo, hi int, pull int32, rows, _ []int64) {
	start, index, size, factor := l.start, l.index, l.size, l.row.factor[:len(rows)]
	for j, own := range l.column.factor[lo:hi] {
		sizes := size[start[lo+j]:start[lo+j+1]]
		for k, i := range index[start[lo+j]:][:len(sizes)] {
			rows[i] += int64(clamp(sizes[k]+factor[i]+own, pull))
		}
	}
}

func sumColumns(l *logs, lo, hi int, pull int32, _, columns []int64) {
	start, index, size, factor := l.start, l.index, l.size, l.row.factor
	for j, own := range l.column.factor[lo:hi] {
		sizes, sum := size[start[lo+j]:start[lo+j+1]], int64(0)
		for k, i := range index[start[lo+j]:][:len(sizes)] {
			sum += int64(clamp(sizes[k]+factor[i]+own, pull))
		}
		columns[lo+j] += sum
	}
}

func clamp(size, pull int32) int32 { return min(max(size, -pull), pull) }

// largest finds the maxima of the rows and of the columns.
func largest(l *logs, lo, hi int, _ int32, rows, columns []int64) {
	start, index, size, factor := l.start, l.index, l.size, l.row.factor[:len(rows)]
	for j, own := range l.column.factor[lo:hi] {
		sizes, most := size[start[lo+j]:start[lo+j+1]], columns[lo+j]
		for k, i := range index[start[lo+j]:][:len(sizes)] {
			scaled := int64(sizes[k] + factor[i] + own)
			rows[i], most = max(rows[i], scaled), max(most, scaled)
		}
		columns[lo+j] = most
	}
}
