// Command resolve times the solves of a plan after changes of a first-stage bound, as branching makes them.
//
//	go run ./bench/resolve FILE.cor
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"cantle/core/files/mps"
	"cantle/core/files/smps"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
)

// iterationPhases are the loop's own; all others come before or after it.
var iterationPhases = []string{"factor", "solves", "vectors"}

func main() {
	threads := flag.Int("threads", 2, "threads")
	flag.Parse()
	if err := run(task.NewPool(*threads).Main(), flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func run(w *task.Worker, path string) error {
	p, err := smps.Read(w, nil, path, smps.Options{Options: mps.Options{RelaxIntegers: true}, MaxScenarios: math.MaxInt32})
	if err != nil {
		return err
	}
	var bounds []model.Edit
	for j, upper := range p.First.Upper {
		bounds = append(bounds, model.Edit{Part: model.FirstStage, Change: model.Change{Field: model.Upper, Index: int32(j), Value: upper}})
	}
	plan, request := new(solve.Plan), solve.Request{MaxIterations: 300}
	run := solve.Run{Worker: w, Arena: memory.NewArena(0), Ranks: solve.Alone{}, Log: func(string) {}, Progress: func(solve.Iteration) {}}
	if err := plan.Prepare(run, p, solve.Options{Method: solve.Auto, Tolerance: 1e-8, Presolve: true, Mutable: bounds}); err != nil {
		return err
	}
	if _, err := plan.Solve(request); err != nil {
		return err
	}
	for j := range bounds {
		edits, began := slices.Clone(bounds), time.Now()
		edits[j].Value = p.First.Lower[j]
		updateErr := plan.Update(edits)
		r, err := plan.Solve(request)
		if err := cmp.Or(updateErr, err); err != nil {
			return err
		}
		seconds := time.Since(began).Seconds()
		outside := seconds
		for _, phase := range r.Phases {
			if slices.Contains(iterationPhases, phase.Name) {
				outside -= phase.Seconds
			}
		}
		fmt.Printf("column %3d: %v, %2d iterations, %.3f s, %4.1f%% outside them\n", j, r.Status, r.Iterations, seconds, 100*outside/seconds)
	}
	return nil
}
