package dense

import (
	"sync/atomic"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// panelSlots is the number of packed panels alive at once: one whose updates are running,
// and the next, which is factored meanwhile.
const panelSlots = 2

// solveRows rows of the widest tile take under a third of a 1 MiB cache.
const solveRows = 4 * kernel.RowMultiple

// tileSize grows with the order: small tiles give small matrices enough tasks, and deep ones
// let large matrices pass through memory less often.
func tileSize(order int) int {
	const tilesPerSide, smallest, largest = 10, 4 * kernel.RowMultiple, 16 * kernel.RowMultiple
	return min(max(kernel.RoundUp(order/tilesPerSide, kernel.RowMultiple), smallest), largest)
}

// tileTask is the work of step k on tile (i, j), where k ≤ j ≤ i. It is a factorization if
// k = j = i, a triangular solve if k = j < i, and otherwise an update.
type tileTask struct{ i, j, k int32 }

// tiling is a right-looking Cholesky factorization by square tiles. The task that finishes a
// tile of L leaves a packed copy, which all updates of that step read.
type tiling struct {
	a      Matrix
	starts []int // tile t spans [starts[t], starts[t+1])
	steps  int   // the tile columns to eliminate
	pivots pivoting

	storage  []float64
	slotSize int
	packed   []kernel.Block // by packedSlot
	failure  atomic.Pointer[error]
}

// eliminateTiles is eliminate for matrices that deserve a task graph.
func eliminateTiles(w *task.Worker, a Matrix, n int, block string, rule *Repair) (perturbed int, err error) {
	size := tileSize(a.Rows)
	t := &tiling{a: a, starts: []int{0}, pivots: pivoting{block: block, rule: rule}}
	t.cutUpTo(n, size)
	t.steps = t.count()
	t.cutUpTo(a.Rows, size)

	if rule != nil {
		t.pivots.measure(w, a, n)
	}
	t.slotSize = kernel.PackedSize(size, t.starts[1])
	t.packed = make([]kernel.Block, min(panelSlots, t.steps)*t.count())
	t.storage = task.Local[workspace](w).panels.Get(w, len(t.packed)*t.slotSize)

	graph, tasks := planTiles(t.count(), t.steps)
	w.Run(graph, func(w *task.Worker, id int) {
		if t.failure.Load() != nil || w.Err() != nil {
			return
		}
		if err := t.run(tasks[id]); err != nil {
			t.fail(err)
		}
	})
	if failure := t.failure.Load(); failure != nil {
		return t.pivots.perturbed, *failure
	}
	return t.pivots.perturbed, w.Err()
}

func (t *tiling) fail(err error) { t.failure.Store(&err) }

func (t *tiling) count() int { return len(t.starts) - 1 }

func (t *tiling) cutUpTo(end, size int) {
	for start := t.starts[t.count()]; start < end; start += size {
		t.starts = append(t.starts, min(start+size, end))
	}
}

func (t *tiling) tile(i, j int) Matrix {
	return t.a.View(t.starts[i], t.starts[j], t.starts[i+1]-t.starts[i], t.starts[j+1]-t.starts[j])
}

func (t *tiling) slot(i, k int) int { return packedSlot(t.count(), i, k) }

// reserve returns the packed form of tile (i, k), yet to be filled.
func (t *tiling) reserve(i, k int) *kernel.Block {
	slot, tile := t.slot(i, k), t.tile(i, k)
	t.packed[slot] = kernel.Packed(t.storage[slot*t.slotSize:][:t.slotSize], tile.Rows, tile.Cols)
	return &t.packed[slot]
}

func (t *tiling) factorTile(k int) error {
	tile := t.tile(k, k)
	if err := factorPanel(tile, t.starts[k], &t.pivots); err != nil {
		return err
	}
	kernel.PackLower(t.reserve(k, k), tile.block())
	return nil
}

// solveTile packs, solves and copies back a few rows at a time, while they are in the cache.
func (t *tiling) solveTile(i, k int) {
	tile, packed := t.tile(i, k).block(), t.reserve(i, k)
	for lo := 0; lo < tile.Rows; lo += solveRows {
		hi := min(lo+solveRows, tile.Rows)
		rows, packedRows := tile.RowRange(lo, hi), packed.RowRange(lo, hi)
		kernel.Copy(&packedRows, &rows)
		kernel.SolveRightTransposed(&t.packed[t.slot(k, k)], &packedRows, false)
		kernel.Copy(&rows, &packedRows)
	}
}

func (t *tiling) run(work tileTask) error {
	i, j, k := int(work.i), int(work.j), int(work.k)
	switch {
	case i == k:
		return t.factorTile(k)
	case j == k:
		t.solveTile(i, k)
	default:
		packedProduct(tileMode(i, j), t.tile(i, j), -1, &t.packed[t.slot(i, k)], &t.packed[t.slot(j, k)])
	}
	return nil
}

// tileMode returns how a product enters tile (i, j) of a symmetric matrix.
func tileMode(i, j int) kernel.Mode {
	if i == j {
		return kernel.AddLower
	}
	return kernel.Add
}
