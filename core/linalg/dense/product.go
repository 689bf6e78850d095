package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// A blockRows×blockDepth piece of A stays in the second-level cache while B passes by.
	blockRows  = 8 * kernel.RowMultiple
	blockDepth = 256
	// blockCols bounds the packed piece of B to 2 MiB.
	blockCols = 5 * blockRows
	// Packing an operand pays when each entry is then used packReuse times, and the operand is
	// deeper than the packDepth columns that caches and prefetchers can follow in place.
	packReuse = 160
	packDepth = 32
)

// AddProduct computes C += αABᵀ on the calling worker.
func AddProduct(w *task.Worker, c Matrix, alpha float64, a, b Matrix) {
	product(w, kernel.Add, &c, alpha, &a, &b)
}

// SetProduct computes C = αABᵀ on the calling worker.
func SetProduct(w *task.Worker, c Matrix, alpha float64, a, b Matrix) {
	product(w, kernel.Set, &c, alpha, &a, &b)
}

// AddProductLower is AddProduct on the entries i ≥ j of C alone.
func AddProductLower(w *task.Worker, c Matrix, alpha float64, a, b Matrix) {
	product(w, kernel.AddLower, &c, alpha, &a, &b)
}

func product(w *task.Worker, mode kernel.Mode, c *Matrix, alpha float64, a, b *Matrix) {
	requireShapes(c.Rows == a.Rows && c.Cols == b.Rows && a.Cols == b.Cols)
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case a.Cols == 0:
		for j := 0; j < c.Cols && mode == kernel.Set; j++ {
			clear(c.Col(j))
		}
	case c.Rows <= blockRows && a.Cols <= blockDepth && !worthPacking(a.Cols, c.Cols):
		kernel.Product(mode, blockOf(c), alpha, blockOf(a), blockOf(b))
	default:
		blockedProduct(w, mode, *c, alpha, *a, *b)
	}
}

func worthPacking(depth, reuse int) bool { return depth > packDepth && reuse >= packReuse }

// operand returns m as the kernels should read it, given how often each entry is used.
func operand(w *task.Worker, b *task.Buffer, m Matrix, reuse int) kernel.Block {
	if worthPacking(m.Cols, reuse) {
		return pack(w, b, m)
	}
	return *m.block()
}

// blockedProduct cuts a product into pieces that fit the caches.
func blockedProduct(w *task.Worker, mode kernel.Mode, c Matrix, alpha float64, a, b Matrix) {
	space := task.Local[workspace](w)
	depth := evenPiece(a.Cols, blockDepth, 1)
	for p := 0; p < a.Cols; p += depth {
		k := min(depth, a.Cols-p)
		for j := 0; j < c.Cols; j += blockCols {
			cols, top := min(blockCols, c.Cols-j), 0
			if mode == kernel.AddLower {
				top = min(j, c.Rows)
			}
			right := operand(w, &space.right, b.View(j, p, cols, k), c.Rows-top)
			for i := top; i < c.Rows; i += blockRows {
				rows := min(blockRows, c.Rows-i)
				left := operand(w, &space.left, a.View(i, p, rows, k), cols)
				rowBlockProduct(mode, c.View(i, j, rows, cols), i-j, alpha, &left, &right)
			}
		}
		if mode == kernel.Set {
			mode = kernel.Add
		}
	}
}

// rowBlockProduct is kernel.Product for a block whose first row meets the diagonal in the
// given column, a multiple of kernel.RowMultiple.
func rowBlockProduct(mode kernel.Mode, c Matrix, diagonal int, alpha float64, a, b *kernel.Block) {
	if mode != kernel.AddLower {
		kernel.Product(mode, c.block(), alpha, a, b)
		return
	}
	full := min(diagonal, c.Cols)
	if full > 0 {
		part := b.RowRange(0, full)
		kernel.Product(kernel.Add, c.View(0, 0, c.Rows, full).block(), alpha, a, &part)
	}
	if full < c.Cols {
		part := b.RowRange(full, c.Cols)
		kernel.Product(kernel.AddLower, c.View(0, full, c.Rows, c.Cols-full).block(), alpha, a, &part)
	}
}

// packedProduct is kernel.Product, in pieces of A that fit the cache.
func packedProduct(mode kernel.Mode, c Matrix, alpha float64, a, b *kernel.Block) {
	fits := blockRows * blockDepth / a.Cols / kernel.RowMultiple * kernel.RowMultiple
	height := evenPiece(c.Rows, max(fits, kernel.RowMultiple), kernel.RowMultiple)
	for i := 0; i < c.Rows; i += height {
		left := a.RowRange(i, min(i+height, c.Rows))
		rowBlockProduct(mode, c.View(i, 0, left.Rows, c.Cols), i, alpha, &left, b)
	}
}

// workspace is a worker's scratch space, reached by task.Local. Each buffer has one use, so
// that the routines can call each other.
type workspace struct {
	left, right task.Buffer // the packed operands of a serial product or solve
	panels      task.Buffer // packed tiles that the tasks of a factorization  share
	magnitudes  task.Buffer // the diagonal before a factorization
	transposed  task.Buffer // right-hand sides, as rows
}

// lineEntries is the number of entries in a cache line.
const lineEntries = 8

func pack(w *task.Worker, b *task.Buffer, m Matrix) kernel.Block {
	return kernel.Pack(b.Get(w, kernel.PackedSize(m.Rows, m.Cols)), m.block())
}
