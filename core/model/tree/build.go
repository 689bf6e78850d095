package tree

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// What it takes on the heap to assemble a column or row of a block, and an entry.
const bytesPerLine, bytesPerEntry = 120, 80

// Span is where a node's columns and rows lie in a solution.
type Span struct{ Column, ColumnEnd, Row, RowEnd int }

// Layout tells where the nodes went.
type Layout struct {
	Stages int
	// Own are the spans in this rank's solution, with an empty one for a node that it does not hold.
	// Gathered are those in the solution of all ranks.
	Own, Gathered []Span
}

// Options says where a tree is cut, and whose share of it is built.
type Options struct{ CutStage, Rank, Ranks int }

type builder struct {
	*stated
	Layout
	w       *task.Worker
	arena   *memory.Arena
	current Subtree
	border  int // the first stage's columns, once it is built
}

// Build returns a rank's share of the problem, whose arrays are copies in arena.
func Build(w *task.Worker, arena *memory.Arena, in Input, opts Options) (_ *model.Problem, _ *Layout, err error) {
	defer memory.Recover(&err)
	t, err := newStated(w, arena, in)
	if err != nil {
		return nil, nil, err
	}
	cut, err := t.cut(opts.CutStage)
	if err != nil {
		return nil, nil, err
	}
	b := &builder{stated: t, Layout: Layout{len(t.stages), make([]Span, len(t.nodes)), make([]Span, len(t.nodes))}, w: w, arena: arena}
	var own, gathered Span // of the last block
	b.current.Gather(t, 0, 0, cut, in.Probability[0])
	own, gathered = b.place(b.Own, own), b.place(b.Gathered, gathered)
	first, err := b.assemble(0)
	if err != nil {
		return nil, nil, err
	}
	first.T = nil
	p, err := model.NewProblem(arena, first, in.Maximize, in.Offset)
	if err != nil {
		return nil, nil, err
	}
	var roots []int
	if b.border = first.Columns; cut < len(t.stages) {
		roots = t.stages[cut]
	}
	scenarios := model.NewBuilder(arena, p)
	lo, hi := Share(len(roots), opts.Rank, max(opts.Ranks, 1))
	for i, root := range roots {
		b.current.Gather(t, cut, i, len(t.stages), 1)
		if gathered = b.place(b.Gathered, gathered); i < lo || i >= hi {
			continue
		}
		own = b.place(b.Own, own)
		block, err := b.assemble(own.Column)
		if err == nil {
			err = scenarios.AddScenario(t.nodes[root].probability, block)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	layout := b.Layout
	return p, &layout, nil
}

// place notes the spans of the current block's nodes, and returns its own, which follows that of the last.
func (b *builder) place(spans []Span, last Span) Span {
	for _, m := range b.current.Members {
		k, column, row := b.stages[m.Stage][m.Node], last.ColumnEnd+m.Column, last.RowEnd+m.Row
		spans[k] = Span{column, column + b.nodes[k].columns, row, row + b.nodes[k].rows}
	}
	return Span{last.ColumnEnd, last.ColumnEnd + b.current.Columns, last.RowEnd, last.RowEnd + b.current.Rows}
}

// reserve checks that the current block can be assembled.
func (b *builder) reserve() error {
	s, entries := &b.current, 0
	for _, m := range s.Members {
		entries += b.nodes[b.stages[m.Stage][m.Node]].entries
	}
	if max(s.Columns, s.Rows, entries) > sparse.MaxOrder {
		return model.Invalid("a block would have more than %d columns, rows or entries; choose another cut_stage", sparse.MaxOrder)
	}
	return b.arena.Check(int64(s.Columns+s.Rows+b.border)*bytesPerLine + int64(entries)*bytesPerEntry)
}

// assemble returns the current block, whose columns begin at start in this rank's solution.
func (b *builder) assemble(start int) (*model.BlockInput, error) {
	if err := b.reserve(); err != nil {
		return nil, err
	}
	out := &model.BlockInput{Columns: b.current.Columns, Rows: b.current.Rows}
	var q, a, t sparse.Triplets
	for _, m := range b.current.Members {
		k := b.stages[m.Stage][m.Node]
		data, err := b.load(b.arena, k)
		if err != nil {
			return nil, err
		}
		for _, objective := range [...][]float64{data.Cost, data.Q.Value} {
			if kernel.Affine(m.Weight, objective, 0, objective); !kernel.Finite(m.Weight + kernel.Largest(objective)) {
				return nil, model.Invalid("node %d: its costs overflow when they are multiplied by its probability", k)
			}
		}
		for f := range model.QValue {
			out.Vectors[f] = append(out.Vectors[f], data.Array(f)...)
		}
		addColumns(&q, data.Q, 0, data.Columns(), m.Column, m.Column)
		addColumns(&a, data.A, 0, data.Columns(), m.Row, m.Column)
		for up, end := b.nodes[k].parent, data.T.Cols; end > 0; up = b.nodes[up].parent {
			begin := end - b.nodes[up].columns
			if column := b.Own[up].Column; column >= start {
				addColumns(&a, data.T, begin, end, m.Row, column-start)
			} else {
				addColumns(&t, data.T, begin, end, m.Row, column)
			}
			end = begin
		}
		if err := b.w.Err(); err != nil {
			return nil, err
		}
	}
	out.Q, out.A, out.T = asInput(&q, out.Columns, out.Columns), asInput(&a, out.Rows, out.Columns), asInput(&t, out.Rows, b.border)
	return out, nil
}

// addColumns adds the columns [begin, end) of a to entries, with their corner at (row, column).
func addColumns(entries *sparse.Triplets, a *sparse.Matrix, begin, end, row, column int) {
	for j := begin; j < end; j++ {
		rows, values := a.Column(j)
		for k, i := range rows {
			entries.Add(row+int(i), column+j-begin, values[k])
		}
	}
}

func asInput(entries *sparse.Triplets, rows, columns int) *model.MatrixInput {
	a := entries.Matrix(rows, columns)
	return &model.MatrixInput{Rows: rows, Cols: columns, Value: a.Value,
		Start: arrays.Convert(make([]int64, len(a.Start)), a.Start), Index: arrays.Convert(make([]int64, len(a.Index)), a.Index)}
}
