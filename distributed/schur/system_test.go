package schur

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

var rule = dense.Repair{Threshold: 1e-15, Replacement: 1e-8}

// trial is a problem with a diagonal, a vector x, and its products without and with the diagonal.
type trial struct {
	*oracle
	problem                   *model.Problem
	diagonal, x, product, rhs []float64
}

func newTrial(p *model.Problem) *trial {
	random := rand.New(rand.NewPCG(5, 6))
	c := &trial{oracle: newOracle(p), problem: p}
	c.diagonal, c.x = draw(len(c.weight), func() float64 { return 0.1 + random.Float64() }), draw(len(c.weight), random.NormFloat64)
	c.product = c.multiply(c.x)
	for k := range c.x {
		if k >= len(c.Cost) {
			c.diagonal[k] *= -1
		}
		c.rhs = append(c.rhs, c.product[k]+c.diagonal[k]*c.x[k])
	}
	return c
}

// run checks a rank's Multiply and Solve, and returns their bits and the system's description.
func (c *trial) run(ranks *comm.Comm, threads int, storage string) (bits []float64, description string, err error) {
	pool, arena := task.NewPool(threads), memory.NewArena(0)
	defer pool.Close()
	defer arena.Release()
	boundary := func(rank int) int { return len(c.problem.Scenarios) * rank * rank / (ranks.Size() * ranks.Size()) }
	w, own, first := pool.Main(), *c.problem, boundary(ranks.Rank())
	own.Scenarios = own.Scenarios[first:boundary(ranks.Rank()+1)]
	s, err := arrowhead.NewSystem(w, arena, nil, Exchange{ranks, storage}, &own)
	if err != nil {
		return nil, "", err
	}
	defer s.Close()
	lay := func(whole []float64) []float64 {
		v := memory.Make[float64](arena, s.Layout().Size)
		c.eachEntry(s.Layout(), first, func(flat, k int) { v[flat] = whole[k] })
		return v
	}
	for range 2 { // the second must not see the first
		if perturbed, err := s.Factor(w, lay(c.diagonal), rule); perturbed > 0 || err != nil {
			return nil, "", fmt.Errorf("%d perturbed pivots: %v", perturbed, err)
		}
	}
	x, product := lay(c.diagonal), lay(c.diagonal)
	s.Multiply(w, lay(c.x), product)
	s.Solve(w, lay(c.rhs), x)
	c.eachEntry(s.Layout(), first, func(flat, k int) {
		if !(math.Abs(product[flat]-c.product[k]) <= 1e-12*(1+math.Abs(c.product[k])) && math.Abs(x[flat]-c.x[k]) <= 1e-9) {
			err = fmt.Errorf("entry %d: the product is %v, not %v; the solution %v, not %v", k, product[flat], c.product[k], x[flat], c.x[k])
		}
	})
	return slices.Concat(x, product), s.Describe(), err
}

const linked = planted.Linking | planted.Quadratic | planted.RandomMatrix

func problemOf(spec planted.Spec) *model.Problem {
	p := planted.New(spec).Problem
	for i := 0; spec.Seed%2 == 1 && i < len(p.Scenarios); i++ {
		p.Scenarios[i].Probability *= float64(1 + i%4)
	}
	return p
}

// Each case says what the description of its system holds on one rank.
var cases = []struct {
	name, described string
	problem         *model.Problem
}{
	{"no scenarios", "0 patterns", problemOf(planted.Spec{Features: planted.Quadratic, Rows: 7, Columns: 12})},
	{"no linking rows", "in lanes", problemOf(planted.Spec{Seed: 1, Rows: 5, Columns: 9, Scenarios: 21, FirstRows: 3, FirstColumns: 6})},
	{"one by one", "one by one", problemOf(planted.Spec{Seed: 3, Features: linked, Rows: 8, Columns: 12, Scenarios: 3, FirstRows: 2, FirstColumns: 5})},
	{"several classes", "3 patterns", problemOf(planted.Spec{Seed: 5, Features: linked, Rows: 5, Columns: 8, Scenarios: 11, Bases: 3, FirstRows: 2, FirstColumns: 5})},
	{"no first stage", "normal equations", problemOf(planted.Spec{Features: planted.Linking, Rows: 6, Columns: 11, Scenarios: 13})},
	{"several batches", "in lanes", problemOf(planted.Spec{Seed: 9, Features: linked, Rows: 2, Columns: 6, Scenarios: 170, FirstColumns: 2})},
	{"wide borders", "one by one", problemOf(planted.Spec{Features: linked, Rows: 4, Columns: 9, Scenarios: 2, LinkingRows: 70})},
	{"large sparse first stage", "replicated", problemOf(planted.Spec{Seed: 7, Features: linked, Rows: 4, Columns: 6, Scenarios: 9, FirstRows: 200, FirstColumns: 300})},
	{"short chain", "in lanes\nSchur complement: order 48, replicated", chain(11, 4, 7, 2)},
	{"long chain", "in lanes\nSchur complement: order 366, sparse", chain(60, 3, 5, 3)},
}

func TestSystemAgreesWithTheDenseMatrix(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			trial := newTrial(c.problem)
			for _, path := range kernel.Available() {
				restore := kernel.Use(path)
				if _, description, err := trial.run(comm.Single(), 1, "auto"); err != nil || !strings.Contains(description, c.described) {
					t.Errorf("%v: %v\n%s", path, err, description)
				}
				restore()
			}
			for _, storage := range []string{"replicated", "distributed", "sparse"} {
				for _, ranks := range []int{1, 3} {
					if err := inprocess.Run(inprocess.Config{Ranks: ranks}, func(ranks *comm.Comm) error {
						_, _, err := trial.run(ranks, 1, storage)
						return err
					}).Err(); err != nil {
						t.Errorf("%s on %d ranks: %v", storage, ranks, err)
					}
				}
			}
		})
	}
}

func TestThreadCountChangesNoBit(t *testing.T) {
	strips := problemOf(planted.Spec{Features: linked, Rows: 8, Columns: 12, Scenarios: 40, Bases: 10, LinkingRows: 600})
	for k, p := range []*model.Problem{cases[3].problem, cases[7].problem, cases[9].problem, strips} {
		trial := newTrial(p)
		for _, storage := range []string{"auto", "sparse"} {
			var want []float64
			for _, threads := range []int{1, 2, 5} {
				got, _, err := trial.run(comm.Single(), threads, storage)
				if threads == 1 {
					want = got
				}
				if err != nil || !slices.Equal(got, want) {
					t.Errorf("problem %d, %s, %d threads: %v", k, storage, threads, err)
				}
			}
		}
	}
}

// BenchmarkChain times the analysis, and a factorization with four solves.
func BenchmarkChain(b *testing.B) {
	for _, periods := range []int{250, 1000} {
		p, w := chain(periods, 60, 100, 4), task.Serial()
		build := func(arena *memory.Arena) *arrowhead.System {
			s, err := arrowhead.NewSystem(w, arena, nil, arrowhead.Alone{}, p)
			if err != nil {
				b.Fatal(err)
			}
			return s
		}
		b.Run(fmt.Sprint("analysis/", periods), func(b *testing.B) {
			for b.Loop() {
				arena := memory.NewArena(0)
				build(arena)
				arena.Release()
			}
		})
		b.Run(fmt.Sprint("iteration/", periods), func(b *testing.B) {
			arena := memory.NewArena(0)
			defer arena.Release()
			s := build(arena)
			diagonal, x := memory.Make[float64](arena, s.Layout().Size), memory.Make[float64](arena, s.Layout().Size)
			for k := range diagonal {
				diagonal[k] = math.Copysign(1, float64(s.Layout().Columns-1-k))
			}
			for b.Loop() {
				if _, err := s.Factor(w, diagonal, rule); err != nil {
					b.Fatal(err)
				}
				for range 4 {
					s.Solve(w, diagonal, x)
				}
			}
		})
	}
}
