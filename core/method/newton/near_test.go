package newton

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"cantle/core/linalg/dense"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/newton/columns"
	"cantle/core/method/newton/generate"
)

// oneRank is a Layout whose Newton steps are exact, and then multiplied by shrink.
type oneRank struct {
	*columns.Matrix
	reduce.Local
	shrink        float64
	partialPasses int
}

func (l *oneRank) ColumnLengths(w *task.Worker, out []float64) { l.Lengths(w, out) }

func (l *oneRank) TransposedOn(w *task.Worker, list []int32, p, out []float64) {
	l.partialPasses++
	l.Matrix.TransposedOn(w, list, p, out)
}

func (l *oneRank) Solve(w *task.Worker, system *System, gradient, step []float64) error {
	hessian, h := columns.NewHessian(nil, l.Matrix, []columns.Span{{Hi: l.Rows}}, true), dense.New(nil, l.Rows, l.Rows)
	if err := hessian.Update(w, system.Active, system.Theta); err != nil {
		return err
	}
	hessian.CopyLower(w, h)
	for i, shift := range system.Shift {
		h.Col(i)[i] += shift
		step[i] = l.shrink * gradient[i]
	}
	err := dense.NewSaddle(h, h.Rows).Factor(w)
	dense.Forward(h, step)
	dense.Backward(h, step)
	return err
}

// Steps that are far too short make the search leave the radius.
func TestSkippingColumnsChangesNoStep(t *testing.T) {
	w := task.Serial()
	instance, err := generate.Spec{Rows: 20, Columns: 20000, Density: 0.2, Seed: 1}.Whole(w, nil)
	if err != nil {
		t.Fatal(err)
	}
	b, rng := instance.Problem.First, rand.New(rand.NewPCG(1, 2))
	p := &Problem{Bounds: Bounds{b.Lower, slices.Clone(b.Upper), b.RowLower, b.RowUpper}, Sign: 1, Cost: slices.Clone(b.Cost)}
	for j := range p.Cost {
		if j%3 == 0 && instance.X[j] == 0 { // a column that ends on an upper bound
			p.Upper[j], p.Cost[j] = 1e-4*rng.Float64(), p.Cost[j]-11
		}
	}
	for _, shrink := range []float64{1, 1e-4} {
		run := func(skip bool) (*Method, ascent) {
			layout := &oneRank{Matrix: columns.New(w, nil, b.A), shrink: shrink}
			m, _ := New(w, nil, layout, p, Settings{})
			if !skip {
				m.near = nil
			}
			m.sign, m.anchor, m.accuracy = 1, 0, 1e-9
			m.useBalanced()
			m.startCold(1e5, 1e-9, 1)
			a, err := m.maximise(maxSystems)
			if m.catchUp(); err != nil || !a.converged || skip != (layout.partialPasses > 0) {
				t.Fatalf("shrink %g, skip %v: %+v after %d partial passes, %v", shrink, skip, a, layout.partialPasses, err)
			}
			return m, a
		}
		got, gotAscent := run(true)
		want, wantAscent := run(false)
		if gotAscent.systems != wantAscent.systems || math.Abs(gotAscent.moved/wantAscent.moved-1) > 1e-7 || !slices.Equal(got.system.Active, want.system.Active) {
			t.Errorf("shrink %g: got %+v, want %+v", shrink, gotAscent, wantAscent)
		}
		if !floats.EqualApprox(got.x.free, want.x.free, 1e-7) || !floats.EqualApprox(got.x.value, want.x.value, 1e-7) {
			t.Errorf("shrink %g: the values differ by %g", shrink, floats.Distance(got.x.free, want.x.free, math.Inf(1)))
		}
	}
}
