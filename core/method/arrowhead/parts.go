package arrowhead

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/method/lanes"
)

func (s span) of(v []float64) lanes.Vector {
	return lanes.Vector{Columns: v[s.column : s.column+s.columns], Rows: v[s.row : s.row+s.rows]}
}

// batch is the part made of interleaved groups.
type batch struct {
	groups *lanes.Batch
	span
}

func (b *batch) factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	return b.groups.Factor(w, b.of(diagonal), rule)
}

func (b *batch) addSchur(_ *task.Worker, border int, panel dense.Matrix, place []int32, lo, hi int) error {
	b.groups.AddSchur(border, panel, place, lo, hi)
	return nil
}

func (b *batch) forward(w *task.Worker, rhs, border, x []float64) {
	b.groups.Forward(w, b.of(rhs), border, b.of(x))
}

func (b *batch) backward(w *task.Worker, rhs, border, x []float64) {
	b.groups.Backward(w, b.of(rhs), border, b.of(x))
}

func (b *batch) multiply(w *task.Worker, x, border, product, borderProduct []float64) {
	b.groups.Multiply(w, b.of(x), border, b.of(product), borderProduct)
}

// single is the part made of one scenario.
type single struct {
	block *kkt.Block
	span
	weight float64
}

// input and output are a worker's space for a block's vectors.
type (
	input  []float64
	output []float64
)

// gather returns the scenario's entries of v, followed by the border's, which are zero if nil.
func (b *single) gather(w *task.Worker, v, border []float64) []float64 {
	whole, own := task.Grown[input](w, b.block.Order()), b.of(v)
	copy(whole, own.Columns)
	copy(whole[b.columns:], own.Rows)
	clear(whole[b.columns+b.rows:])
	copy(whole[b.columns+b.rows:], border)
	return whole
}

func (b *single) scatter(whole, v []float64) {
	copy(b.of(v).Columns, whole)
	copy(b.of(v).Rows, whole[b.columns:])
}

func (b *single) weigh(from, to []float64) {
	for k, value := range from {
		to[k] = b.weight * value
	}
}

func (b *single) factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	return b.block.Factor(w, b.gather(w, diagonal, nil), rule)
}

func (b *single) addSchur(w *task.Worker, _ int, panel dense.Matrix, place []int32, lo, hi int) error {
	return b.block.AddSchur(w, panel, b.weight, place, lo, hi)
}

func (b *single) forward(w *task.Worker, rhs, border, _ []float64) {
	defer w.StopIfRefused()
	b.weigh(b.block.Forward(w, b.gather(w, rhs, nil), task.Grown[output](w, b.block.Order())), border)
}

func (b *single) backward(w *task.Worker, rhs, border, x []float64) {
	defer w.StopIfRefused()
	whole := task.Grown[output](w, b.block.Order())
	copy(b.block.BorderPart(), border)
	b.block.Backward(w, b.gather(w, rhs, nil), whole)
	b.scatter(whole, x)
}

func (b *single) multiply(w *task.Worker, x, border, product, borderProduct []float64) {
	defer w.StopIfRefused()
	whole := task.Grown[output](w, b.block.Order())
	b.block.Multiply(w, b.gather(w, x, border), whole)
	b.scatter(whole, product)
	b.weigh(whole[b.columns+b.rows:], borderProduct)
}
