package ipm_test

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/ipm"
	"cantle/core/method/kkt"
	"cantle/core/method/lanes"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/prepare/scale"
)

// trip stops its worker just after the given number of reductions, and watches the iterate from then on.
type trip struct {
	reduce.Local
	ipm.System
	w     *task.Worker
	wrap  func(ipm.System) ipm.System // may be nil
	left  int
	point []float64 // the loop's own vector, as the first product of an iteration sees it
	then  []float64 // its values at the stop
}

func (t *trip) count() {
	if t.left--; t.left == 0 {
		t.w.Stop(task.ErrInterrupted)
		t.then = slices.Clone(t.point)
	}
}

func (t *trip) Sum([]float64)         { t.count() }
func (t *trip) Max([]float64)         { t.count() }
func (t *trip) Agree(err error) error { t.count(); return err }

func (t *trip) Multiply(w *task.Worker, x, product []float64) {
	if t.point == nil {
		t.point = x
	}
	t.System.Multiply(w, x, product)
}

func (t *trip) solve(test *testing.T, iterations int, accept func(*model.Solution) bool) (*ipm.Outcome, error) {
	t.w = task.Serial()
	p := planted.New(planted.Spec{Seed: 5, Features: planted.Awkward, Rows: 12, Columns: 30}).Problem
	scaled, err := scale.New(t.w, nil, reduce.Local{}, p)
	if err == nil {
		t.System, err = kkt.NewSystem(t.w, nil, nil, scaled.First, func(*task.Worker) (*model.Block, error) { return scaled.First, nil })
	}
	if err != nil {
		test.Fatal(err)
	}
	if t.wrap != nil {
		t.System = t.wrap(t.System)
	}
	loop, err := ipm.New(t.w, nil, t, t)
	if err != nil {
		return nil, err
	}
	return loop.Solve(scaled, ipm.Settings{Tactics: ipm.Tactics{StartDistance: 1, EnlargeSteps: true}, Tolerance: 1e-6, MaxIterations: iterations, Accept: accept,
		Phase: func(string) func() { return func() {} }, Report: func(ipm.Progress) ipm.Reply { return ipm.GoOn }})
}

func acceptAny(*model.Solution) bool { return true }

func TestAStopAbandonsTheStepAndReturnsTheBestPoint(t *testing.T) {
	points := 0
	for reductions := 1; ; reductions++ {
		stopped := &trip{left: reductions}
		got, err := stopped.solve(t, 100, acceptAny)
		if model.StopStatus(err) == model.Interrupted || err == nil && got.Solution == nil {
			continue
		}
		if err != nil {
			t.Fatal(err)
		}
		if got.Status == model.Optimal {
			break
		}
		points++
		want, _ := new(trip).solve(t, got.Iterations, acceptAny)
		if got.Status != model.Interrupted || !reflect.DeepEqual(got.Solution, want.Solution) {
			t.Errorf("stopped after %d reductions: %v, with a point that is not the best of %d iterations", reductions, got.Status, got.Iterations)
		}
		if !slices.Equal(stopped.point, stopped.then) {
			t.Errorf("stopped after %d reductions, the iterate still moves", reductions)
		}
	}
	if points < 20 {
		t.Errorf("only %d stops had a point", points)
	}
}

func TestARefusedPointIsTheCallersAndIsNotMadeAgain(t *testing.T) {
	var kept, copies []*model.Solution
	run := new(trip)
	out, err := run.solve(t, 100, func(s *model.Solution) bool {
		if kept, copies = append(kept, s), append(copies, s.Clone()); len(kept) == 2 {
			run.w.Stop(task.ErrTimeLimit)
		}
		return false
	})
	if err != nil || out.Status != model.TimeLimit || out.Solution != nil || len(kept) != 2 {
		t.Fatalf("%+v, %v, after %d points", out, err, len(kept))
	}
	if !reflect.DeepEqual(kept, copies) {
		t.Error("a point has changed since it was offered")
	}
}

// faulty fails one factorization.
type faulty struct {
	ipm.System
	left    int
	failure error
}

func (f *faulty) Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	if f.left--; f.left == 0 {
		return 0, f.failure
	}
	return f.System.Factor(w, diagonal, rule)
}

func TestOnlyABreakdownIsTriedAgain(t *testing.T) {
	for _, call := range []int{1, 3} { // of the start, and of an iteration
		for _, failure := range []error{&dense.PivotError{}, &ldl.PivotError{}, lanes.ErrBreakdown} {
			run := &trip{wrap: func(s ipm.System) ipm.System { return &faulty{s, call, failure} }}
			if out, err := run.solve(t, 100, acceptAny); err != nil || out.Status != model.Optimal {
				t.Errorf("%q in factorization %d: %+v, %v", failure, call, out, err)
			}
		}
		for _, failure := range []error{ldl.ErrNotFactored, model.Invalid("too large"), &memory.LimitError{}} {
			run := &trip{wrap: func(s ipm.System) ipm.System { return &faulty{s, call, failure} }}
			if _, err := run.solve(t, 100, acceptAny); !errors.Is(err, failure) {
				t.Errorf("%q in factorization %d gives %v", failure, call, err)
			}
		}
	}
}
