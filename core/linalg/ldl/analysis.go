// Package ldl factors sparse symmetric matrices as L D Lᵀ, wholly or in part.
//
// The input is the lower triangle of M = [K Bᵀ; B E]. Only K's pivots are eliminated, so the
// border's rows of L hold the Schur complement E − BK⁻¹Bᵀ in factored form (Petra et al. 2014,
// section 3.3). Without a border this is the usual factorization.
//
// Columns with nearly the same pattern form a supernode, which is stored as dense panels of
// bounded width. The method is left-looking: a panel gathers the updates of its descendants
// in a fixed order and is then factored, so that no two tasks write to one place and the bits
// do not depend on the schedule. Subtrees, the updates of different panels and the row tiles
// of one panel all run in parallel (the three levels of Smelyanskiy et al. 2007).
package ldl

import (
	"fmt"
	"unsafe"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Analysis holds all that follows from the pattern. It never changes, so any number of
// factors may use it at once. Its indices count in elimination order, the border last.
type Analysis struct {
	pattern *sparse.Matrix
	pivots  int     // the order of K
	border  int     // the order of E
	perm    []int32 // the original index of each position
	inverse []int32 // the position of each original index

	panels []panel // those of L, then the border's column blocks, which have no storage
	owned  int     // how many panels belong to L
	rows   []int32 // each panel's rows below its diagonal block
	stored int     // the length of a factor's value array

	entries entryMap
	tiles   []tile // with one more at the end, to close the last list of updates
	updates []update

	factorPlan factorPlan
	solvePlan  solvePlan

	nonzeros int64
	flops    float64
}

// panel is a run of columns of L with one pattern: a dense column-major matrix whose first
// rows are the diagonal block.
type panel struct {
	values, rows int   // offsets into Factor.values and Analysis.rows
	first, width int32 // its columns
	below        int32 // rows under the diagonal block
	stride       int32
	tile, tiles  int32 // its part of Analysis.tiles
}

func (p *panel) height() int { return int(p.width + p.below) }
func (p *panel) end() int32  { return p.first + p.width }

func (an *Analysis) rowsBelow(p *panel) []int32 { return an.rows[p.rows : p.rows+int(p.below)] }

// Analyse prepares the factorization of matrices with a's pattern, in an order equivalent to
// the tree's. The analysis keeps a's pattern, and lives as long as the arena.
func Analyse(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, tree *order.Tree) (*Analysis, error) {
	return analyse(w, arena, a, tree, nil)
}

// analyse is Analyse with pairs: an index stays in one panel with its partner, if it has one.
func analyse(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, tree *order.Tree, partner []int32) (_ *Analysis, err error) {
	defer memory.Recover(&err)
	if a.Rows != a.Cols || len(tree.Perm) != a.Cols {
		return nil, fmt.Errorf("the matrix is %d×%d, and its ordering has %d indices", a.Rows, a.Cols, len(tree.Perm))
	}
	const bytesPerIndex, bytesPerEntry = 256, 24 // of the arrays on the Go heap
	arena.Require(bytesPerIndex*int64(a.Cols) + bytesPerEntry*int64(a.Entries()))
	an := &Analysis{pattern: a.WithValues(nil), pivots: a.Cols - tree.Border, border: tree.Border}
	b := &builder{Analysis: an, w: w, arena: arena, partner: partner}
	var supernodes forest
	for _, phase := range []func(){
		func() { supernodes = findSupernodes(w, tree, partner) },
		func() { b.formPanels(supernodes) },
		b.findRows,
		func() {
			if partner == nil && tree.Flops() >= regroupedFlops {
				b.regroup(supernodes.leads)
			}
		},
		b.placeValues,
		b.cutTiles,
		b.listAndPlan,
	} {
		phase()
		if err := w.Err(); err != nil {
			return nil, err
		}
	}
	return an, nil
}

// listAndPlan runs the last phases, of which the map of the entries is independent of the others.
func (b *builder) listAndPlan() {
	b.w.For(2, func(w *task.Worker, part int) {
		if part == 0 {
			b.mapEntries(w)
			return
		}
		own := *b
		own.w = w
		if own.listUpdates(); w.Err() == nil {
			own.planFactorization()
			own.planSolves()
		}
	})
}

// builder holds what the phases of the analysis share and the result does not need.
type builder struct {
	*Analysis
	w       *task.Worker
	arena   *memory.Arena
	partner []int32

	panelOf []int32   // the panel of each position
	parent  []int32   // a postordered tree in which a panel updates only its ancestors; −1 at a root
	isCut   []bool    // whether a panel's supernode goes on in the next
	work    []float64 // the cost of gathering and factoring each panel, in flops
}

// records returns n zeroed structures, which an arena cannot hold but can vouch for.
func records[T any](arena *memory.Arena, n int) []T {
	arena.Require(int64(n) * int64(unsafe.Sizeof(*new(T))))
	return make([]T, n)
}

// Order returns the order of M, border included.
func (an *Analysis) Order() int { return an.pivots + an.border }

// Border returns the number of indices that are not eliminated.
func (an *Analysis) Border() int { return an.border }

// Entries returns the number of entries of L, with its diagonal, its border rows and the zeros
// that relaxed supernodes store.
func (an *Analysis) Entries() int64 { return an.nonzeros }

// Flops returns the additions and multiplications of one factorization and one whole AddSchur.
func (an *Analysis) Flops() float64 { return an.flops }
