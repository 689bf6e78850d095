package main

import (
	"fmt"
	"slices"

	"cantle/core/files/mps"
	"cantle/core/files/smps"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/cluster"
	"cantle/distributed/comm"
)

// The setting of Lubin's table 3.
const (
	scenarios, timedIterations = 4096, 5
	firstColumns, firstRows    = 23436, 1224
)

var rankCounts = []int{64, 256, 1024, 2048}

type rankFigures struct {
	Ranks      int
	Iterations effort // a rank's scenarios, with the problem's own first stage on every rank
	// One of each on the paper's first stage, spread over the ranks.
	Reduce, Factor, Solve effort
}

// effort is what one rank spends.
type effort struct {
	Compute, Network float64 // seconds
	Calls, Bytes     int
}

// send counts a collective, of which the rank supplies sent values.
func (e *effort) send(net network, name string, ranks, values, sent int) {
	e.Network, e.Calls, e.Bytes = e.Network+net.cost(name, ranks, values), e.Calls+1, e.Bytes+8*sent
}

func simulateRanks(net network, path string) (all []rankFigures, err error) {
	p, err := smps.Read(task.Serial(), nil, path, smps.Options{Options: mps.Options{Warn: func(string) {}}, MaxScenarios: scenarios})
	if err != nil {
		return nil, err
	}
	for _, ranks := range rankCounts {
		f := rankFigures{Ranks: ranks}
		if f.Iterations, err = iterate(net, p, ranks); err != nil {
			return nil, err
		}
		if f.Reduce, f.Factor, f.Solve, err = firstStage(net, ranks, firstColumns, firstRows); err != nil {
			return nil, err
		}
		all = append(all, f)
	}
	return all, nil
}

// iterate runs two ranks, each with the scenarios that one of many would have, and prices their
// collectives for the many. With a replicated Schur complement these do not depend on the rank count.
func iterate(net network, whole *model.Problem, ranks int) (e effort, err error) {
	const realRanks = 2
	count, share := scenarios/ranks, *whole
	if len(whole.Scenarios) < count {
		return e, fmt.Errorf("the problem has %d scenarios, and %d are needed", len(whole.Scenarios), count)
	}
	share.Scenarios, share.ScenarioNames = slices.Clone(whole.Scenarios[:count]), nil
	for k := range share.Scenarios {
		share.Scenarios[k].Probability = 1 / float64(realRanks*count)
	}
	trace, err := observe(realRanks, func(c *comm.Comm, mark func()) error {
		arena, reports := memory.NewArena(0), 0
		defer arena.Release()
		progress := func(solve.Iteration) {
			if reports++; reports == 1 || reports == 1+timedIterations {
				mark()
			}
		}
		var plan solve.Plan
		defer plan.Close()
		_, err := plan.SolveOnce(solve.Run{Worker: task.Serial(), Arena: arena, Ranks: cluster.New(c, "replicated", "auto"), Log: func(string) {}, Progress: progress},
			&share, solve.Options{Method: solve.Schur, Tolerance: tolerance, Presolve: true}, solve.Request{MaxIterations: timedIterations + 1})
		if err == nil && reports <= timedIterations {
			err = fmt.Errorf("the solve has ended before %d iterations", timedIterations)
		}
		return err
	})
	for _, c := range trace {
		e.Compute += slices.Max(c.Busy).Seconds()
		e.send(net, c.Name, ranks, volume(c), c.Sent[0])
	}
	return e, err
}
