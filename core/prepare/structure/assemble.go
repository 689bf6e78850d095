package structure

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// largestDivided is the cost above which a division by a probability could overflow.
const largestDivided = 1e280

// assembler builds the problem with scenarios.
type assembler struct {
	*partition
	*Split
	changes               changeTable
	firstColumn, firstRow []int32 // by flat index: the index in the first stage, or −1
	touching              int     // the number of scenarios that have entries in the border
	huge                  bool    // whether some cost is too large to be divided
}

// assemble returns the split with these scenarios. All else is the first stage.
func (pt *partition) assemble(w *task.Worker, arena *memory.Arena, p *model.Problem, families []family) (*Split, error) {
	scratch := arena.Child()
	defer scratch.Release()
	a := &assembler{partition: pt, Split: &Split{shape: pt.shape, LinkingRows: pt.linkingRows}}
	a.huge = slices.ContainsFunc(pt.pieces, func(p piece) bool { return p.scale > largestDivided })
	starts, changes := make([]int, len(families)+1), 0
	for k, f := range families {
		if starts[k+1] = starts[k] + f.scenarios(); slices.ContainsFunc(f, func(p portion) bool { return p.anchors > 0 }) {
			a.touching += f.scenarios()
		}
	}
	for _, list := range pt.found {
		changes += len(list)
	}
	if err := arena.Check(2 * int64(changes) * changeBytes); err != nil {
		return nil, err
	}
	a.Problem = &model.Problem{Name: p.Name, ObjectiveName: p.ObjectiveName, Maximize: p.Maximize, Offset: p.Offset,
		Scenarios: make([]model.Scenario, starts[len(families)])}
	together(w, func() { a.changes = sortChanges(scratch, pt.found, len(pt.pieces)) },
		func() { a.Columns, a.firstColumn = pt.columns.concatenate(arena, scratch, families) },
		func() { a.Rows, a.firstRow = pt.rows.concatenate(arena, scratch, families) })
	a.Problem.First = a.firstStage(arena)
	// Each base's T has a start for every first-stage column, in two copies while it is built.
	if err := arena.Check(16 * int64(len(families)) * int64(a.Problem.First.Columns())); err != nil {
		return nil, err
	}
	err := w.Try(1+len(families), func(w *task.Worker, job int) error {
		if k := job - 1; k < 0 {
			a.setFirstMatrices(arena)
		} else {
			a.buildFamily(w, families[k], a.Problem.Scenarios[starts[k]:starts[k+1]])
		}
		return w.Err()
	})
	if err != nil {
		return nil, err
	}
	return a.Split, a.pad(w, arena, families)
}

// pad also tells the families how many scenarios have come to share their patterns.
func (a *assembler) pad(w *task.Worker, arena *memory.Arena, families []family) (err error) {
	var first []int
	if a.Problem, first, err = Pad(w, arena, a.Problem); err != nil {
		return err
	}
	alike := make([]int, len(families))
	for k, f := range families {
		if alike[first[k]] += f.scenarios(); first[k] == k {
			a.Patterns++
		}
	}
	for k, f := range families {
		own := *f[0].class // which may serve another family too
		own.alike, f[0].class = alike[first[k]], &own
	}
	return nil
}

// concatenate lists the flat indices of the first stage and then of each scenario. It also returns
// each flat index's place in the first stage, or −1, in the storage of s.place.
func (s *side) concatenate(arena, scratch *memory.Arena, families []family) (list, first []int32) {
	list, first = memory.Make[int32](arena, len(s.label)), s.place
	inScenario, next := memory.Make[bool](scratch, len(s.start)), 0
	for _, f := range families {
		for _, p := range f {
			for _, piece := range p.pieces {
				inScenario[piece] = true
			}
		}
	}
	for index, label := range s.label {
		if first[index] = -1; label < 0 || !inScenario[label] {
			first[index], list[next] = int32(next), int32(index)
			next++
		}
	}
	for _, f := range families {
		for k := range f.scenarios() {
			for _, p := range f {
				next += copy(list[next:], s.of(p.pieces[k]))
			}
		}
	}
	return list, first
}

// leading returns the part of a list from concatenate that is the first stage's.
func leading(list, first []int32) []int32 {
	if n := slices.IndexFunc(list, func(index int32) bool { return first[index] < 0 }); n >= 0 {
		return list[:n]
	}
	return list
}

// firstStage leaves out the matrices.
func (a *assembler) firstStage(arena *memory.Arena) *model.Block {
	flat, columns, rows := a.flat, leading(a.Columns, a.firstColumn), leading(a.Rows, a.firstRow)
	pick := func(from []float64, indices []int32) []float64 {
		return gather(memory.Make[float64](arena, len(indices)), from, indices)
	}
	return &model.Block{Cost: pick(flat.Cost, columns), Lower: pick(flat.Lower, columns), Upper: pick(flat.Upper, columns),
		RowLower: pick(flat.RowLower, rows), RowUpper: pick(flat.RowUpper, rows)}
}

func (a *assembler) setFirstMatrices(arena *memory.Arena) {
	b := a.Problem.First
	columns := a.Columns[:b.Columns()]
	b.Q = submatrix(arena, a.flat.Q, columns, a.firstColumn, b.Columns())
	b.A, b.T = submatrix(arena, a.flat.A, columns, a.firstRow, b.Rows()), sparse.Zero(b.Rows(), 0)
}

// submatrix returns some columns of a, and the rows that have a place.
func submatrix(arena *memory.Arena, a *sparse.Matrix, columns, place []int32, rows int) *sparse.Matrix {
	entries := 0
	for _, j := range columns {
		for _, i := range a.Pattern(int(j)) {
			if place[i] >= 0 {
				entries++
			}
		}
	}
	if entries == 0 {
		return sparse.Zero(rows, len(columns))
	}
	sub := &sparse.Matrix{Rows: rows, Cols: len(columns), Start: memory.Make[int](arena, len(columns)+1)[:1],
		Index: memory.Make[int32](arena, entries)[:0], Value: memory.Make[float64](arena, entries)[:0]}
	for _, j := range columns {
		indices, values := a.Column(int(j))
		for k, i := range indices {
			if place[i] >= 0 {
				push(sub, place[i], values[k])
			}
		}
		endColumn(sub)
	}
	return sub
}
