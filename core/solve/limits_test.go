package solve_test

import (
	"errors"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

// routes lead through every method, and through both searches for a ray.
var routes = []struct {
	name, method string
	features     planted.Feature
	scenarios    int
	status       model.Status
}{
	{"schur", "schur", planted.Random | planted.Quadratic, 40, model.Optimal},
	{"flattened", "ipm", planted.Random, 40, model.Optimal},
	{"flat", "auto", planted.Reducible, 0, model.Optimal},
	{"newton", "newton", 0, 0, model.Optimal},
	{"infeasible", "schur", planted.Infeasible, 40, model.Infeasible},
	{"unbounded", "ipm", planted.Unbounded, 0, model.Unbounded},
}

func routeProblem(features planted.Feature, scenarios int) *model.Problem {
	if scenarios == 0 {
		return planted.New(planted.Spec{Seed: 3, Features: features, Rows: 60, Columns: 300}).Problem
	}
	return planted.New(planted.Spec{Seed: 3, Features: features, Rows: 6, Columns: 12, Scenarios: scenarios, FirstRows: 2, FirstColumns: 5}).Problem
}

func TestAMemoryLimitRefusesOrChangesNoAnswer(t *testing.T) {
	for _, route := range routes {
		p, refusals := routeProblem(route.features, route.scenarios), 0
		for limit := int64(1); ; limit += 1 + limit/4 {
			run := newRun(t, 2)
			run.Method, run.Arena = route.method, memory.NewArena(limit<<10)
			result, err := run.solve(p)
			if run.Arena.Release(); run.Arena.Peak() > limit<<10 {
				t.Errorf("%s took %d bytes of %d KiB", route.name, run.Arena.Peak(), limit)
			}
			if refusal, ok := errors.AsType[*memory.LimitError](err); ok && refusal.Limit == "memory_limit" {
				refusals++
				continue
			}
			if err != nil || result.Status != route.status || refusals == 0 {
				t.Errorf("%s in %d KiB, after %d refusals: %+v, %v", route.name, limit, refusals, result, err)
			}
			break
		}
	}
}

// stopAt solves p, and stops it at a line of its log. It counts the lines, and the iterates reported after the stop.
func stopAt(t *testing.T, p *model.Problem, method string, line int) (run *trial, result *solve.Result, lines, late int) {
	run, pool := newRun(t, 1), task.NewPool(1)
	run.Worker, run.Method = pool.Main(), method
	stopped := false
	run.Log = func(string) {
		if lines++; lines == line {
			pool.Stop(task.ErrTimeLimit)
		}
	}
	run.Progress = func(solve.Iteration) {
		if stopped {
			late++
		}
		stopped = run.Worker.Err() != nil
	}
	result = mustSolve(t, run, p)
	run.Arena.Release()
	return run, result, lines, late
}

// The log has a line at the start of each phase and for each iterate, so it serves as a clock.
func TestAStopInAnyPhaseEndsTheSolveWithinThatPhase(t *testing.T) {
	const closingLines = 6 // the rest of the line's own group, and the summary
	for _, route := range routes {
		p := routeProblem(route.features, route.scenarios)
		whole, _, total, _ := stopAt(t, p, route.method, 0)
		for line := 1; line <= total; line++ {
			run, result, lines, late := stopAt(t, p, route.method, line)
			if finished := result.Status == route.status && line > total-closingLines; !finished && result.Status != model.TimeLimit {
				t.Errorf("%s, stopped at line %d of %d, ends as %v", route.name, line, total, result.Status)
			}
			if late > 0 || lines > line+closingLines {
				t.Errorf("%s, stopped at line %d, goes on for %d lines and %d iterates", route.name, line, lines-line, late)
			}
			if line == 1 && run.Arena.Peak() >= whole.Arena.Peak() {
				t.Errorf("%s, stopped at once, still takes all its %d bytes", route.name, run.Arena.Peak())
			}
			if s := result.Solution; s != nil && result.Measures != p.Measure(task.Serial(), reduce.Local{}, s) {
				t.Errorf("%s, stopped at line %d, has measures that are not its point's", route.name, line)
			}
		}
	}
}
