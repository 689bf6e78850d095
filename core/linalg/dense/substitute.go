package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// A substitution is bound by memory bandwidth. Above sharedOrder the factor has left one
	// core's cache, and the rectangles under its diagonal blocks are shared among the workers.
	sharedOrder = 768
	// sharedCols is the width of those rectangles. The diagonal blocks are serial work.
	sharedCols = 192
	// A forward task takes up to sharedRows rows: long runs keep the prefetchers at speed.
	sharedRows = 1024
	// A backward task takes dotCols columns.
	dotCols = 24
)

// forwardShared is Forward in parallel.
func forwardShared(w *task.Worker, l Matrix, x []float64) {
	if l.Rows <= sharedOrder {
		Forward(l, x)
		return
	}
	for start := 0; start < l.Rows; start += sharedCols {
		end := min(start+sharedCols, l.Rows)
		Forward(l.View(start, start, end-start, end-start), x[start:end])
		if rows := l.Rows - end; rows > 0 {
			grain := kernel.RoundUp(evenPiece(rows, 2*sharedRows, 2)/2, lineEntries) // an even count of pieces
			subtract(w, rectangle{a: l.View(end, start, rows, end-start), x: x[start:end], y: x[end:], grain: grain})
		}
	}
}

// backwardShared is Backward in parallel.
func backwardShared(w *task.Worker, l Matrix, x []float64) {
	if l.Rows <= sharedOrder {
		Backward(l, x)
		return
	}
	for start := (l.Rows - 1) / sharedCols * sharedCols; start >= 0; start -= sharedCols {
		end := min(start+sharedCols, l.Rows)
		if rows := l.Rows - end; rows > 0 {
			subtract(w, rectangle{a: l.View(end, start, rows, end-start), x: x[end:], y: x[start:end],
				grain: dotCols, transposed: true})
		}
		Backward(l.View(start, start, end-start, end-start), x[start:end])
	}
}

// Forward overwrites x with L⁻¹x, serially.
func Forward(l Matrix, x []float64) {
	for start := 0; start < len(x); start += stripCols {
		end := min(start+stripCols, len(x))
		strip := x[start:end]
		for j := range strip {
			column := l.from(start, start+j)[:len(strip)]
			xj := strip[j] * (1 / column[j]) // the division need not wait for strip[j]
			strip[j] = xj
			for i := j + 1; i < len(strip); i++ {
				strip[i] -= column[i] * xj
			}
		}
		kernel.Gemv(len(x)-end, end-start, -1, l.from(end, start), l.Stride, strip, x[end:])
	}
}

// Backward overwrites x with L⁻ᵀx, serially.
func Backward(l Matrix, x []float64) {
	for start := (len(x) - 1) / stripCols * stripCols; start >= 0; start -= stripCols {
		end := min(start+stripCols, len(x))
		strip := x[start:end]
		kernel.GemvT(len(x)-end, end-start, -1, l.from(end, start), l.Stride, x[end:], strip)
		for j := len(strip) - 1; j >= 0; j-- {
			column, sum := l.from(start, start+j)[:len(strip)], strip[j]
			for i := len(strip) - 1; i > j; i-- {
				sum -= column[i] * strip[i]
			}
			strip[j] = sum * (1 / column[j])
		}
	}
}

// rectangle is the update y −= Ax, or y −= Aᵀx, in tasks of grain entries of y.
type rectangle struct {
	a          Matrix
	x, y       []float64
	grain      int
	transposed bool
}

// rectangleLoop keeps a worker's loop body, so that no closure is allocated for each update.
type rectangleLoop struct {
	rectangle
	body func(*task.Worker, int)
}

func subtract(w *task.Worker, r rectangle) {
	loop := task.Local[rectangleLoop](w)
	if loop.body == nil {
		loop.body = loop.piece
	}
	loop.rectangle = r
	w.For(task.Pieces(len(r.y), r.grain), loop.body)
	loop.rectangle = rectangle{} // the storage may be the host's
}

func (r *rectangle) piece(_ *task.Worker, i int) {
	lo, hi := i*r.grain, min((i+1)*r.grain, len(r.y))
	if r.transposed {
		kernel.GemvT(r.a.Rows, hi-lo, -1, r.a.from(0, lo), r.a.Stride, r.x, r.y[lo:hi])
	} else {
		kernel.Gemv(hi-lo, r.a.Cols, -1, r.a.from(lo, 0), r.a.Stride, r.x, r.y[lo:hi])
	}
}

// SolveRightTransposedUnit overwrites B with BL⁻ᵀ on the calling worker. L is lower triangular, with ones
// in place of its diagonal.
func SolveRightTransposedUnit(w *task.Worker, l, b Matrix) {
	n := l.Rows
	requireShapes(l.Cols == n && b.Cols == n)
	switch {
	case n == 0 || b.Rows == 0:
	case n > blockDepth:
		half := kernel.RoundUp(n/2, kernel.RowMultiple)
		first, rest := b.View(0, 0, b.Rows, half), b.View(0, half, b.Rows, n-half)
		SolveRightTransposedUnit(w, l.View(0, 0, half, half), first)
		AddProduct(w, rest, -1, first, l.View(half, 0, n-half, half))
		SolveRightTransposedUnit(w, l.View(half, half, n-half, n-half), rest)
	case b.Rows <= blockRows:
		kernel.SolveRightTransposed(blockOf(&l), blockOf(&b), true)
	default:
		for i := 0; i < b.Rows; i += blockRows {
			kernel.SolveRightTransposed(l.block(), b.View(i, 0, min(blockRows, b.Rows-i), n).block(), true)
		}
	}
}
