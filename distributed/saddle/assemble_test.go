package saddle

import (
	"cmp"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// term is a rank's contribution to entry (i, j), and sumOfTerms the exact total.
func term(rank, i, j int) float64        { return float64((rank + 1) * (1000*i + j + 1)) }
func sumOfTerms(ranks, i, j int) float64 { return term(0, i, j) * float64(ranks*(ranks+1)/2) }

// contribution adds terms to all of a panel, even above the diagonal.
func contribution(rank, n int) Contribution {
	return func(lo, hi int, panel dense.Matrix) error {
		for j := lo; j < hi; j++ {
			for k := range panel.Rows {
				panel.Col(j - lo)[k] += term(rank, n-panel.Rows+k, j)
			}
		}
		return nil
	}
}

func TestAddLower(t *testing.T) {
	const order, n = 45, 37
	for _, setting := range settings() {
		want := dense.New(nil, order, order)
		for j := range n {
			for i := range n {
				want.Col(j)[i] = 3 * sumOfTerms(setting.config.Ranks, i, j)
			}
		}
		setting.check(t, random(order, order, 1), func(pool *task.Pool, m *Matrix) error {
			m.Clear()
			for _, buffer := range []int{1, 150, 0} {
				a, err := NewAssembler(nil, m, n, buffer)
				if err = cmp.Or(err, a.AddLower(pool.Main(), contribution(m.world.Rank(), n))); err != nil {
					return err
				}
			}
			return holds(m, want, 0)
		})
	}
}

func TestPanelsAreAsWideAsEquation23Allows(t *testing.T) {
	const n, buffer = 200, 1111
	a := Assembler{n: n}
	a.cut(buffer)
	f := func(e, s float64) float64 { return -e*e/2 + (n+0.5)*e + s*s/2 - (n+0.5)*s }
	for _, r := range a.panels {
		if s, e := float64(r.lo), float64(r.hi); f(e, s) > buffer || r.hi < n && f(e+1, s) <= buffer {
			t.Errorf("the panel [%d, %d) has %v entries", r.lo, r.hi, f(e, s))
		}
	}
}

// reduceSquare sends what a sum of both triangles would, in panels of the given width.
func reduceSquare(world *comm.Comm, n, width int) {
	counts := slices.Repeat([]int{width * n / world.Size()}, world.Size())
	for range n / width {
		world.ReduceScatter(make([]float64, width*n), make([]float64, counts[0]), counts)
	}
}

func TestTriangularReduceHalvesTheTraffic(t *testing.T) {
	const n, width = 600, 12
	for _, config := range []inprocess.Config{{Ranks: 4}, {Ranks: 3, AllreduceOnly: true}} {
		traffic := func(add func(*Assembler, *task.Worker, Contribution) error) inprocess.Traffic {
			result := setting{config: config}.run(dense.New(nil, n, n), func(pool *task.Pool, m *Matrix) error {
				a, err := NewAssembler(nil, m, n, width*n)
				return cmp.Or(err, add(a, pool.Main(), contribution(m.world.Rank(), n)))
			})
			if err := result.Err(); err != nil {
				t.Fatal(err)
			}
			return result.Ranks[0].Traffic
		}
		setUp := traffic(func(*Assembler, *task.Worker, Contribution) error { return nil })
		lower, full := traffic((*Assembler).AddLower), traffic(func(a *Assembler, _ *task.Worker, _ Contribution) error {
			reduceSquare(a.matrix.world, n, width)
			return nil
		})
		calls := float64(lower.Calls-setUp.Calls) / float64(full.Calls-setUp.Calls)
		bytes := float64(lower.Bytes-setUp.Bytes) / float64(full.Bytes-setUp.Bytes)
		if t.Logf("%+v: %.3f of the calls, %.3f of the bytes", config, calls, bytes); calls > 0.55 || bytes > 0.55 {
			t.Fail()
		}
	}
}

func TestFailedContributionEndsAllRanksAtOnce(t *testing.T) {
	requireCommon(t, setting{config: inprocess.Config{Ranks: 6}}.run(dense.New(nil, 30, 30), func(pool *task.Pool, m *Matrix) error {
		a, err := NewAssembler(nil, m, 30, 1)
		return cmp.Or(err, a.AddLower(pool.Main(), func(lo, _ int, _ dense.Matrix) error {
			if lo > 3 {
				t.Errorf("rank %d went on to column %d", m.world.Rank(), lo)
			}
			if lo == 3 && m.world.Rank() == 4 {
				return model.Invalid("no column 3")
			}
			return nil
		}))
	}), "rank 4: no column 3")
}

func TestSumLower(t *testing.T) {
	const n, ranks = 750, 3 // three buffers' worth
	err := inprocess.Run(inprocess.Config{Ranks: ranks}, func(c *comm.Comm) error {
		m, want := padded(dense.New(nil, n, n)), dense.New(nil, n, n)
		for j := range n {
			for i := range n {
				if m.Col(j)[i], want.Col(j)[i] = term(c.Rank(), i, j), sumOfTerms(ranks, i, j); i < j {
					want.Col(j)[i] = m.Col(j)[i]
				}
			}
		}
		c.SumPieces(m.Cols, m.Lower)
		return near(m, want, 0)
	}).Err()
	if err != nil {
		t.Error(err)
	}
}
