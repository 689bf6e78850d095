package solve_test

import (
	"fmt"
	"testing"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// A session makes its ranks run one kernel. These do not, so that all they compute apart differs in its last
// bits. They may then miss an answer, but must stay in step, and claim nothing that the whole point lacks.
func TestRanksThatRoundApartStayInStep(t *testing.T) {
	answered := 0
	const seeds = 36
	for seed := range uint64(seeds) {
		kind, features, method := []planted.Feature{0, planted.Infeasible, planted.Unbounded}[seed%3], planted.Awkward|planted.Quadratic, solve.Auto
		if seed%4 == 3 {
			features, method = planted.Awkward, solve.Newton
		}
		instance := planted.New(randomSpec(seed, kind, features, method == solve.Auto))
		var results [2]*solve.Result
		err := inprocess.Run(inprocess.Config{Ranks: 2}, func(c *comm.Comm) (err error) {
			defer kernel.Pin([2]kernel.Path{kernel.Preferred(), kernel.Portable}[c.Rank()])()
			run := newTrial(task.NewPool(1), c)
			defer run.Arena.Release()
			run.Method, run.NewtonLayout = method, "row"
			results[c.Rank()], err = run.solve(share(instance.Problem, c.Rank(), 2))
			return err
		}).Err()
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		end := func(r *solve.Result) string { return fmt.Sprint(r.Status, r.Iterations, r.Measures) }
		if end(results[0]) != end(results[1]) {
			t.Errorf("seed %d: the ranks end as %s and %s", seed, end(results[0]), end(results[1]))
		}
		if status := results[0].Status; status == model.Optimal || status == model.Infeasible || status == model.Unbounded {
			answered++
			if err := checkAnswer(instance, joined(instance.Problem, results[:])); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
	if answered < seeds/2 {
		t.Errorf("only %d of %d solves have an answer to check", answered, seeds)
	}
}
