package cluster

import (
	"fmt"
	"math"
	"testing"

	"cantle/core/integer"
	"cantle/core/integer/integertest"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

func TestBranchAndBoundOnRanks(t *testing.T) {
	seeds := uint64(40)
	if testing.Short() {
		seeds = 8
	}
	for seed := range seeds {
		whole, scattered := integertest.Draw(seed), seed%3 == 0
		status, objective, err := integertest.Enumerate(whole)
		if err != nil {
			t.Fatal(err)
		}
		err = inprocess.Run(inprocess.Config{Ranks: 2 + int(seed%4)/2*2}, func(c *comm.Comm) error {
			v := integer.Solver{Run: integertest.Quiet(task.Serial()), Options: integertest.Options, Rank: c.Rank()}
			defer v.Arena.Release()
			v.Ranks, v.Scatter = New(c, "auto", "auto"), scattered
			own, n := *whole, len(whole.Scenarios)
			if !scattered {
				own.Scenarios = whole.Scenarios[c.Rank()*n/c.Size() : (c.Rank()+1)*n/c.Size()]
			}
			r, proof, err := v.Solve(&own, solve.Request{MaxIterations: 300})
			if err != nil {
				return err
			}
			off := max(math.Abs(r.Measures.Objective-objective), math.Abs(proof.Bound-objective))
			if r.Status != status || status == model.Optimal && !(off <= 1e-5*(1+math.Abs(objective))) {
				return fmt.Errorf("%v at %v with %+v, want %v at %v", r.Status, r.Measures.Objective, proof, status, objective)
			} else if columns, _ := own.Size(); status == model.Optimal && (c.Leads() || !scattered) && len(r.Solution.X) != columns {
				return fmt.Errorf("the solution has %d columns of %d", len(r.Solution.X), columns)
			}
			return nil
		}).Err()
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
