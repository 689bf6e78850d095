package sparse

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
)

// longRow is the length from which a row fills a slice by itself. Shorter ones share slices, at
// the price of padding each to its slice's longest.
const longRow = 40

// Sliced is a few thousand rows of a matrix, laid out for products with vectors. Rows of nearly
// equal length are interleaved, so that no branch depends on one row's length (the sliced
// ELLPACK format of Kreutzer et al. 2014).
type Sliced struct {
	rows, reach    int // the lengths of y and, at least, of x
	hasEmptyRows   bool
	headers, index []int32
	value          []float64
}

// IsZero reports whether s has no entry.
func (s *Sliced) IsZero() bool { return len(s.headers) == 0 }

// Multiply sets y ← Sx. x and y may overlap only where S has no column.
func (s *Sliced) Multiply(x, y []float64) {
	if y = y[:s.rows]; s.hasEmptyRows {
		clear(y)
	}
	kernel.SliceProducts(s.headers, s.index, s.value, x[:s.reach], y)
}

// Slicer collects the entries of one Sliced after another. Its zero value is empty.
type Slicer struct {
	entries []slicedEntry
	rows    []slicedRow
	sorted  []int32
}

type slicedEntry struct {
	row, column int32
	value       float64
}

// slicedRow is where a row's entries go: to next, next + stride, … and padding up to end.
type slicedRow struct {
	next, end      int
	length, stride int32
}

// SlicerBytes bounds the Go heap that a Slicer needs for each entry or row.
const SlicerBytes = 64

// Add appends an entry. Those of one row are summed in an order that follows that of the calls.
func (b *Slicer) Add(row, column int32, value float64) {
	if len(b.entries) == cap(b.entries) { // append grows a large slice by too little
		b.entries = append(make([]slicedEntry, 0, 2*len(b.entries)+1), b.entries...)
	}
	b.entries = append(b.entries, slicedEntry{row, column, value})
}

// Slice returns the entries added since the last call as a matrix with so many rows. It fails
// as memory.Make does.
func (b *Slicer) Slice(arena *memory.Arena, rows int) Sliced {
	entries := b.entries
	b.entries = entries[:0]
	if len(entries) == 0 {
		return Sliced{rows: rows, hasEmptyRows: true}
	}
	b.rows = append(b.rows[:0], make([]slicedRow, rows)...)
	for _, e := range entries {
		b.rows[e.row].length++
	}
	short, long := b.sortRows()
	s := Sliced{rows: rows, hasEmptyRows: len(short)+len(long) < rows}
	s.headers = memory.Make[int32](arena, (sliceSteps(len(short))+len(long))*kernel.SliceHeader)
	size := b.placeRows(s.headers, short, long)
	index, value := memory.Make[int32](arena, size), memory.Make[float64](arena, size)
	for _, e := range entries {
		r := &b.rows[e.row]
		index[r.next], value[r.next] = e.column, e.value
		r.next += int(r.stride)
		s.reach = max(s.reach, int(e.column)+1)
	}
	for _, r := range b.rows { // padding reads what its row reads anyway
		for p := r.next; p < r.end; p += int(r.stride) {
			index[p] = index[p-int(r.stride)]
		}
	}
	s.index, s.value = index, value
	s.fillLastSlice(len(short))
	return s
}

func sliceSteps(entries int) int { return (entries + kernel.SliceRows - 1) / kernel.SliceRows }

// sortRows returns the short rows that are not empty, longest first, and the long rows.
func (b *Slicer) sortRows() (short, long []int32) {
	var next [longRow + 2]int
	key := func(r slicedRow) int32 { return max(longRow-r.length, 0) }
	for _, r := range b.rows {
		next[key(r)+1]++
	}
	arrays.Accumulate(next[:longRow+1])
	firstShort, firstEmpty := next[1], next[longRow]
	b.sorted = append(b.sorted[:0], make([]int32, len(b.rows))...)
	for i, r := range b.rows {
		b.sorted[next[key(r)]] = int32(i)
		next[key(r)]++
	}
	return b.sorted[firstShort:firstEmpty], b.sorted[:firstShort]
}

// placeRows writes the headers, the long rows' first, and returns the number of entries with padding.
func (b *Slicer) placeRows(headers, short, long []int32) (size int) {
	for _, i := range long {
		r := &b.rows[i]
		steps := sliceSteps(int(r.length))
		headers[0], headers[1], headers = -int32(steps), i, headers[kernel.SliceHeader:]
		r.next, r.end, r.stride = size, size+steps*kernel.SliceRows, 1
		size = r.end
	}
	for ; len(short) > 0; headers = headers[kernel.SliceHeader:] {
		members := short[:copy(headers[1:kernel.SliceHeader], short)]
		headers[0], short = b.rows[members[0]].length, short[len(members):]
		end := size + int(headers[0])*kernel.SliceRows
		for lane, i := range members {
			r := &b.rows[i]
			r.next, r.end, r.stride = size+lane, end, kernel.SliceRows
		}
		size = end
	}
	return size
}

// fillLastSlice repeats the last of so many short rows in the lanes that are left.
func (s *Sliced) fillLastSlice(short int) {
	used := short % kernel.SliceRows
	if used == 0 {
		return
	}
	header := s.headers[len(s.headers)-kernel.SliceHeader:]
	for lane := used; lane < kernel.SliceRows; lane++ {
		header[1+lane] = header[lane]
		for p := len(s.index) - int(header[0])*kernel.SliceRows + lane; p < len(s.index); p += kernel.SliceRows {
			s.index[p], s.value[p] = s.index[p-1], s.value[p-1]
		}
	}
}
