package scatter

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

func sample(seed uint64, scenarios int) *planted.Instance {
	features := planted.Quadratic | planted.Maximize | planted.Random | planted.UnevenProbabilities | planted.Linking | planted.Awkward
	return planted.New(planted.Spec{Seed: seed, Features: features.Subset(seed), Rows: 4, Columns: 6,
		Scenarios: scenarios, Bases: 3, FirstRows: 2, FirstColumns: 3})
}

// deal sends p from rank 0, or keeps it on every rank.
func deal(arena *memory.Arena, c *comm.Comm, p *model.Problem, send bool) (*Deal, error) {
	if !send {
		return Keep(arena, c, p)
	}
	if !c.Leads() {
		p = nil
	}
	return Send(arena, c, p)
}

func TestSharesMakeUpTheProblem(t *testing.T) {
	for seed := range uint64(48) {
		p := sample(seed, []int{0, 2, 17}[seed%3]).Problem
		config := inprocess.Config{Ranks: 1 + int(seed%4), AllreduceOnly: seed%5 == 0}
		shares := make([]*model.Problem, config.Ranks)
		if err := inprocess.Run(config, func(c *comm.Comm) error {
			d, err := deal(nil, c, p, seed < 32)
			if err == nil {
				shares[c.Rank()] = d.Own()
			}
			return err
		}).Err(); err != nil {
			t.Fatal(err)
		}
		for rank, own := range shares {
			joined := *own
			joined.Scenarios = nil
			for _, other := range shares {
				joined.Scenarios = append(joined.Scenarios, other.Scenarios...)
			}
			if err := own.Validate(); err != nil || !reflect.DeepEqual(planted.Flatten(&joined), planted.Flatten(p)) {
				t.Errorf("seed %d, rank %d: the problem has changed: %v", seed, rank, err)
			}
			if excess := len(own.Scenarios) - len(p.Scenarios)/config.Ranks; excess > 2 || len(own.Classes()) > 3 {
				t.Errorf("seed %d, rank %d: %d scenarios with %d bases", seed, rank, len(own.Scenarios), len(own.Classes()))
			}
		}
	}
}

func TestPointsGoBothWays(t *testing.T) {
	for seed := range uint64(24) {
		instance, send := sample(seed, []int{0, 2, 17}[seed%3]), seed%2 == 0
		full := instance.Solution
		if err := inprocess.Run(inprocess.Config{Ranks: 3, AllreduceOnly: seed >= 12}, func(c *comm.Comm) error {
			d, err := deal(nil, c, instance.Problem, send)
			if err != nil {
				return err
			}
			for _, whole := range []*model.Solution{full, {X: full.X}, {Y: full.Y, Z: full.Z}, nil} {
				if send && !c.Leads() {
					whole = nil
				}
				if got := d.Gather(d.Restrict(whole)); !reflect.DeepEqual(got, whole) {
					err = fmt.Errorf("%v came back as %v", whole, got)
				}
			}
			return errors.Join(err, checkOptimal(d, c, full))
		}).Err(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func checkOptimal(d *Deal, c *comm.Comm, whole *model.Solution) error {
	if m := d.Own().Measure(task.Serial(), c, d.Restrict(whole)); !(m.Worst() <= 1e-9) {
		return fmt.Errorf("the shares of the optimum measure %+v", m)
	}
	return nil
}

func TestBoundariesBalanceSizes(t *testing.T) {
	small := sample(1, 1).Problem.Scenarios[0]
	large := planted.New(planted.Spec{Seed: 1, Rows: 200, Columns: 300, Scenarios: 1, FirstColumns: 3}).Problem.Scenarios[0]
	p := &model.Problem{Scenarios: []model.Scenario{large, small, small, small, small}}
	if cuts := boundaries(p, 2); !slices.Equal(cuts, []int{0, 1, 5}) {
		t.Errorf("cuts %v", cuts)
	}
}

func TestARefusalOnOneRankEndsAll(t *testing.T) {
	p := sample(1, 17).Problem
	for short := range 3 {
		result := inprocess.Run(inprocess.Config{Ranks: 3}, func(c *comm.Comm) error {
			arena := memory.NewArena(0)
			if c.Rank() == short {
				arena = memory.NewArena(1)
			}
			defer arena.Release()
			_, err := deal(arena, c, p, true)
			return err
		})
		for rank, r := range result.Ranks {
			if result.Fault != nil || !errors.As(r.Err, new(*memory.LimitError)) {
				t.Errorf("rank %d is short, and rank %d has %v, %v", short, rank, r.Err, result.Fault)
			}
		}
	}
}
