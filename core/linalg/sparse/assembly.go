package sparse

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
)

// Assembly builds a matrix in an arena in two passes over its entries, Count and Place, with Allocate
// between them. From then on Start[j+1] is where column j's next entry goes, and so ends as where it ends.
type Assembly struct{ *Matrix }

// NewAssembly, like Allocate, unwinds as memory.Make does.
func NewAssembly(arena *memory.Arena, rows, cols int) Assembly {
	return Assembly{&Matrix{Rows: rows, Cols: cols, Start: memory.Make[int](arena, cols+1)}}
}

// Count announces so many more entries in column j.
func (a Assembly) Count(j, entries int) { a.Start[j+1] += entries }

// Allocate makes room for the entries that were counted.
func (a Assembly) Allocate(arena *memory.Arena) {
	total := arrays.Starts(a.Start[1:])
	a.Index, a.Value = memory.Make[int32](arena, total), memory.Make[float64](arena, total)
	if total == 0 {
		a.Value = []float64{} // nil would mean a bare pattern
	}
}

// Place appends an entry to column j, whose rows must come in ascending order.
func (a Assembly) Place(i int32, j int, value float64) {
	next := &a.Start[j+1]
	a.Index[*next], a.Value[*next] = i, value
	*next++
}
