package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm/inprocess"
)

// tiny draws problems of a few small integers. They have no planted answer, and so have what a
// planted one avoids: blocks without rows or columns, ties, and scenarios of probability zero.
type tiny struct {
	*rand.Rand
	problem           *model.Problem
	quadratic, linked bool
}

func tinyProblem(seed uint64) *model.Problem {
	g := tiny{Rand: rand.New(rand.NewPCG(seed, 3))}
	p := &model.Problem{Maximize: g.IntN(2) == 0}
	g.problem, g.quadratic, g.linked = p, g.IntN(4) == 0, g.IntN(3) == 0
	p.First = g.block()
	var base *model.Block
	for range g.IntN(2) * (1 + g.IntN(5)) {
		if base == nil || g.IntN(3) == 0 {
			base = g.block()
		}
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: float64(g.IntN(4)) / 4, Base: base, Changes: g.changes(base)})
	}
	return p
}

func (g tiny) value() float64 { return float64(g.IntN(5) - 2) }

func (g tiny) block() *model.Block {
	m, n := g.IntN(4), g.IntN(6)
	b := &model.Block{Cost: make([]float64, n), A: g.matrix(m, n), Q: g.hessian(n), T: sparse.Zero(m, 0)}
	for j := range b.Cost {
		b.Cost[j] = g.value()
	}
	b.Lower, b.Upper = g.bounds(n, 2+g.IntN(6))
	b.RowLower, b.RowUpper = g.bounds(m, 3)
	if first := g.problem.First; first != nil {
		if b.T = g.matrix(m, first.Columns()); g.linked {
			b.F = g.matrix(first.Rows(), n)
		}
	}
	return b
}

func (g tiny) matrix(m, n int) *sparse.Matrix {
	var entries sparse.Triplets
	density := g.Float64()
	for k := range m * n {
		if g.Float64() < density {
			entries.Add(k/n, k%n, g.value())
		}
	}
	return entries.Matrix(m, n)
}

// hessian is a sum of terms xᵢ² and (xᵢ − xⱼ)².
func (g tiny) hessian(n int) *sparse.Matrix {
	var q sparse.Triplets
	for terms := g.IntN(3); g.quadratic && n > 0 && terms > 0; terms-- {
		i, j, sign := g.IntN(n), g.IntN(n), g.problem.Sign()
		if q.Add(i, i, sign); i != j {
			q.Add(j, j, sign)
			q.Add(max(i, j), min(i, j), -sign)
		}
	}
	return q.Matrix(n, n)
}

// bounds leaves out one in so many.
func (g tiny) bounds(n, absent int) (lower, upper []float64) {
	side := func(sign int, shift float64) float64 {
		if g.IntN(absent) == 0 {
			return math.Inf(sign)
		}
		return shift + float64(sign*g.IntN(3))
	}
	for range n {
		shift := float64(g.IntN(8) / 7)
		lower, upper = append(lower, side(-1, shift)), append(upper, side(1, shift))
	}
	return lower, upper
}

func (g tiny) changes(base *model.Block) (list []model.Change) {
	for range g.IntN(3) {
		c := model.Change{Field: model.Field(g.IntN(int(model.Fields))), Value: g.value()}
		switch c.Field {
		case model.Lower, model.RowLower:
			c.Value = []float64{-2, -1, 0, math.Inf(-1)}[g.IntN(4)]
		case model.Upper, model.RowUpper:
			c.Value = []float64{2, 1, 1, math.Inf(1)}[g.IntN(4)]
		}
		if n := len(base.Array(c.Field)); n > 0 && c.Field != model.QValue {
			c.Index = int32(g.IntN(n))
			list = append(list, c)
		}
	}
	return list
}

// equivalent returns the deterministic equivalent, for one seed in two with arbitrary block numbers.
func equivalent(t *testing.T, p *model.Problem, seed uint64) *model.Problem {
	flat, err := p.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if rng := rand.New(rand.NewPCG(seed, 4)); seed%2 == 0 {
		for range flat.First.Columns() {
			flat.Blocks = append(flat.Blocks, rng.Int32N(4))
		}
	}
	return flat
}

// solveTiny takes one of the ways to a solution, by the seed, and returns the log too.
func solveTiny(t *testing.T, p *model.Problem, seed uint64) (*solve.Result, string) {
	var log strings.Builder
	ranks, way := 1, seed%5
	if way == 0 {
		ranks = 3
	}
	results, errs := solveOnRanks(t, inprocess.Config{Ranks: ranks}, p, func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
		if rank == 0 {
			run.Log = func(line string) { fmt.Fprintln(&log, line) }
		}
		switch columns, _ := p.Size(); {
		case way == 1:
			run.Method = "schur"
		case p.Quadratic():
		case way == 2 || way == 0 && len(p.Scenarios) == 0:
			run.Method = "newton"
			run.NewtonLayout = []string{"column", "row", "mirror", "cellular", "matrix_free"}[seed/5%5]
		case way == 3:
			run.Nearest = make([]float64, columns)
			for j := range run.Nearest {
				run.Nearest[j] = float64(j % 3)
			}
		}
	})
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	return joined(p, results), log.String()
}

func TestTinyProblemsEndWithAProof(t *testing.T) {
	for seed := range 10 * seeds() {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			p := tinyProblem(seed)
			if seed%5 == 1 || seed%10 == 4 {
				p = equivalent(t, p, seed)
			}
			result, log := solveTiny(t, p, seed)
			switch status := result.Status; {
			case status == model.Infeasible && strings.Contains(result.Reason, "bound"):
			case status != model.Optimal && status != model.Infeasible && status != model.Unbounded:
				t.Errorf("%v:\n%s", status, log)
			case status == model.Optimal && strings.Contains(log, "presolve: the problem looks"):
				t.Errorf("presolve is mistaken:\n%s", log)
			default:
				if err := checkAnswer(&planted.Instance{Problem: p, Status: status, Objective: result.Measures.Objective}, result); err != nil {
					t.Errorf("%v:\n%s", err, log)
				}
			}
		})
	}
}
