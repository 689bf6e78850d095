package layout

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// roundEntries is about the most entries that a rank sends or receives at once, which bounds the buffers.
const roundEntries = 1 << 20

func (l *Layout) mustExchange() bool {
	return !covers(spans(l.given, rowsOf), spans(l.held, rowsOf)) || !covers(spans(l.given, columnsOf), spans(l.held, columnsOf))
}

// piece returns the entries in the given rows of a column of this rank's share, all numbered as in A.
func (l *Layout) piece(a *sparse.Matrix, column int, rows span) (localRows []int32, values []float64) {
	given := l.given[l.world.Rank()]
	localRows, values = a.Column(column - given.columns.Lo)
	lo, _ := slices.BinarySearch(localRows, int32(rows.Lo-given.rows.Lo))
	hi, _ := slices.BinarySearch(localRows, int32(rows.Hi-given.rows.Lo))
	return localRows[lo:hi], values[lo:hi]
}

// cut takes this rank's block from a share that contains it. Whole columns are not copied.
func (l *Layout) cut(a *sparse.Matrix) *sparse.Matrix {
	given, held := l.given[l.world.Rank()], l.held[l.world.Rank()]
	if held.rows == given.rows && held.columns.Len() > 0 {
		return &sparse.Matrix{Rows: a.Rows, Cols: held.columns.Len(), Index: a.Index, Value: a.Value,
			Start: a.Start[held.columns.Lo-given.columns.Lo : held.columns.Hi-given.columns.Lo+1]}
	}
	b := newAssembly(l.arena, held)
	for j := held.columns.Lo; j < held.columns.Hi; j++ {
		rows, _ := l.piece(a, j, held.rows)
		b.count(j, len(rows))
	}
	b.Allocate(l.arena)
	for j := held.columns.Lo; j < held.columns.Hi; j++ {
		rows, values := l.piece(a, j, held.rows)
		for k, i := range rows {
			b.place(j, given.rows.Lo+int(i), values[k])
		}
	}
	return b.Matrix
}

// assembly builds a block from entries that are numbered as in A.
type assembly struct {
	sparse.Assembly
	rectangle
}

func newAssembly(arena *memory.Arena, r rectangle) assembly {
	return assembly{sparse.NewAssembly(arena, r.rows.Len(), r.columns.Len()), r}
}

func (b assembly) count(column, entries int) { b.Count(column-b.columns.Lo, entries) }

func (b assembly) place(column, row int, value float64) {
	b.Place(int32(row-b.rows.Lo), column-b.columns.Lo, value)
}

// exchange builds this rank's block from all ranks' shares, which do not overlap. It goes through
// their columns twice, a slice at a time: for the lengths, and for the entries.
func (l *Layout) exchange(w *task.Worker, a *sparse.Matrix) (*sparse.Matrix, error) {
	var b assembly
	rounds := 1 + (l.shape.Entries+l.shape.Columns*l.world.Size())/roundEntries
	for _, entries := range []bool{false, true} {
		err := l.world.Try(func() error {
			if entries {
				b.Allocate(l.arena)
			} else {
				b = newAssembly(l.arena, l.held[l.world.Rank()])
			}
			return nil
		})
		for k := 0; k < rounds && err == nil; k++ {
			slice := func(rank int) span {
				all := l.given[rank].columns
				part := evenPart(all.Len(), k, rounds)
				return span{Lo: all.Lo + part.Lo, Hi: all.Lo + part.Hi}
			}
			err = l.round(w, a, b, slice, entries)
		}
		if err != nil {
			return nil, err
		}
	}
	return b.Matrix, nil
}

// round sends a slice of each rank's columns: for each its length, and with entries its rows and values.
func (l *Layout) round(w *task.Worker, a *sparse.Matrix, b assembly, slice func(rank int) span, entries bool) error {
	me := l.world.Rank()
	each := func(visit func(to int, rows []int32, values []float64)) {
		for to, held := range l.held {
			for s, j := slice(me).Meet(held.columns), 0; j < s.Len(); j++ {
				rows, values := l.piece(a, s.Lo+j, held.rows)
				visit(to, rows, values)
			}
		}
	}
	sends := make([]int, len(l.held))
	each(func(to int, rows []int32, _ []float64) {
		if sends[to]++; entries {
			sends[to] += 2 * len(rows)
		}
	})
	receives := l.world.ExchangeCounts(sends)
	scratch := l.arena.Child()
	defer scratch.Release()
	var send, received []float64
	if err := l.world.Try(func() error {
		send, received = memory.Make[float64](scratch, arrays.Sum(sends))[:0], memory.Make[float64](scratch, arrays.Sum(receives))
		return w.Err()
	}); err != nil {
		return err
	}
	each(func(_ int, rows []int32, values []float64) {
		send = append(send, float64(len(rows)))
		for k := 0; entries && k < len(rows); k++ {
			send = append(send, float64(l.given[me].rows.Lo+int(rows[k])), values[k])
		}
	})
	l.world.Alltoallv(send, sends, received, receives)
	for from := range l.given {
		received = b.receive(slice(from).Meet(b.columns), received, entries)
	}
	return nil
}

// receive takes the given columns from the front of a message, and returns the rest.
func (b assembly) receive(columns span, message []float64, entries bool) []float64 {
	for j := columns.Lo; j < columns.Hi; j++ {
		length := int(message[0])
		if message = message[1:]; !entries {
			b.count(j, length)
			continue
		}
		for range length {
			b.place(j, int(message[0]), message[1])
			message = message[2:]
		}
	}
	return message
}
