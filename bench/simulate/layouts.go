package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/generate"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/layout"
)

var layoutRanks = []int{1, 4, 16, 64}

// The first problem has the paper's 100 entries a column, and the second is wide. Ranks run in
// turn, and most schemes repeat the passes over A on each, so only column can afford that one.
var layoutCases = []struct {
	problem generate.Spec
	schemes []layout.Scheme
}{
	{generate.Spec{Rows: 1000, Columns: 8000, Density: 0.1, Seed: 1},
		[]layout.Scheme{layout.Column, layout.Row, layout.Cellular, layout.Mirror, layout.MatrixFree}},
	{generate.Spec{Rows: 1000, Columns: 500_000, Density: 0.01, Seed: 1}, []layout.Scheme{layout.Column}},
}

const (
	tolerance = 1e-8
	// mostImbalance covers the spread of the ranks' work on a random matrix: of 64 ranks with a
	// mean of 40 active columns, the busiest has about 55.
	mostImbalance = 1.5
)

type layoutFigures struct {
	Problem generate.Spec
	Scheme  layout.Scheme
	Runs    []layoutRun
}

type layoutRun struct {
	Ranks            int
	Seconds, Compute float64 // with the network, and with one that costs nothing
	Calls, Bytes     int     // rank 0's collectives, and what it gives them
}

func simulateLayouts(net network) (all []layoutFigures, err error) {
	arena := memory.NewArena(0)
	defer arena.Release()
	for _, c := range layoutCases {
		instance, err := c.problem.Whole(task.Serial(), arena)
		if err != nil {
			return nil, err
		}
		for _, scheme := range c.schemes {
			f := layoutFigures{Problem: c.problem, Scheme: scheme, Runs: make([]layoutRun, len(layoutRanks))}
			for k, ranks := range layoutRanks {
				if f.Runs[k], err = runLayout(net, instance, scheme, ranks); err != nil {
					return nil, fmt.Errorf("layout %s on %d ranks: %w", scheme, ranks, err)
				}
			}
			all = append(all, f)
		}
	}
	return all, nil
}

func runLayout(net network, instance *generate.Instance, scheme layout.Scheme, ranks int) (layoutRun, error) {
	optimum := 0.0
	for j, x := range instance.X {
		optimum += instance.Problem.First.Cost[j] * x
	}
	arena := memory.NewArena(0)
	defer arena.Release()
	trace, err := observe(ranks, func(c *comm.Comm, mark func()) error {
		w := task.Serial()
		l, err := layout.New(w, arena, c, instance.Problem, nil, scheme)
		if err != nil {
			return err
		}
		defer l.Close()
		var last newton.Progress
		method, err := newton.New(w, arena, l, l.Problem(), newton.Settings{Tolerance: tolerance, MaxIterations: iterations,
			Impatient: true, Judge: trusting{}, Report: func(p newton.Progress) { last = p }, Log: func(string) {}})
		if err != nil {
			return err
		}
		mark()
		_, err = method.Solve()
		mark()
		if err == nil && !(last.Worst() <= tolerance && math.Abs(last.Objective-optimum) <= tolerance*(1+math.Abs(optimum))) {
			err = fmt.Errorf("the objective is %g with an error of %g, and the planted one %g", last.Objective, last.Worst(), optimum)
		}
		return err
	})
	discountDelays(trace)
	run := layoutRun{Ranks: ranks, Seconds: net.finish(ranks, trace), Compute: network{0, math.Inf(1)}.finish(ranks, trace)}
	for _, c := range trace {
		if ranks > 1 && c.Ranks[0] == 0 {
			run.Calls, run.Bytes = run.Calls+1, run.Bytes+8*c.Sent[0]
		}
	}
	return run, err
}

// discountDelays caps each stretch at mostImbalance times the median of its collective's. Ranks
// that take turns meet all of the machine's interruptions, and each would delay them all.
func discountDelays(trace []inprocess.Collective) {
	for _, c := range trace {
		most := time.Duration(mostImbalance * float64(median(slices.Clone(c.Busy))))
		for k, busy := range c.Busy {
			c.Busy[k] = min(busy, most)
		}
	}
}

// trusting is a judge that takes the method's word, which keeps the real checks out of the time.
type trusting struct{}

func (trusting) Optimal(*model.Solution, [3]float64) bool    { return true }
func (trusting) Projection(*model.Solution, [3]float64) bool { return true }
func (trusting) Feasible([]float64) bool                     { return false }
func (trusting) Infeasible([]float64) bool                   { return false }
func (trusting) Unbounded([]float64) bool                    { return false }
