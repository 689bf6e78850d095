// Command structure times one problem for bench/structure.py, and prints one JSON object. An SMPS
// problem is solved as it is, and flat with its rows and columns shuffled. A flat problem is solved by
// the methods ipm and auto. The two take turns, so that a slow spell of the machine meets both.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"time"

	"cantle/capi/named"
	"cantle/core/files/mps"
	"cantle/core/files/smps"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

var (
	threads = flag.Int("threads", 2, "threads to use")
	seconds = flag.Float64("seconds", 2, "time after which no further turn starts")
	doubt   = flag.Float64("doubt", math.Inf(1), "ratio of the times above which at least three turns are taken")
	verbose = flag.Bool("verbose", false, "write the log to standard error")
)

const (
	// maxTurns is enough for the fastest run of a short solve to repeat within a few percent.
	maxTurns     = 30
	doubtedTurns = 3
	// longSolve is the seconds beside which it does not matter which phase wakes the threads.
	longSolve = 0.25
)

// record is the fastest run of one side.
type record struct {
	Status, Method, Found string
	Seconds, Objective    float64
	Search                float64 // the seconds before the method started
	Iterations            int
	declined              bool // whether ipm was the only method
}

type comparison struct {
	Reference, Auto record
	Turns           int
}

// wantsTurn never lets one slow spell condemn a problem.
func (c *comparison) wantsTurn(spent float64) bool {
	doubted := c.Turns < doubtedTurns && c.Auto.Seconds > *doubt*c.Reference.Seconds
	return c.Turns == 0 || doubted || c.Turns < maxTurns && spent < *seconds
}

func main() {
	flag.Parse()
	if err := compare(flag.Arg(0)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func compare(path string) error {
	pool, arena := task.NewPool(*threads), memory.NewArena(0)
	defer pool.Close()
	w := pool.Main()
	given, flat, method, err := load(w, arena, path)
	if err != nil {
		return err
	}
	var c comparison
	for start := time.Now(); c.wantsTurn(time.Since(start).Seconds()); c.Turns++ {
		auto, err := timeSolve(w, flat, "auto")
		if err != nil {
			return err
		}
		// After a search in vain, auto does exactly what ipm does. So one long run times both, and free of noise.
		reference := auto
		if reference.Seconds -= auto.Search; method != "ipm" || !auto.declined || auto.Seconds < longSolve {
			if reference, err = timeSolve(w, given, method); err != nil {
				return err
			}
		}
		c.Auto, c.Reference = faster(c.Auto, auto), faster(c.Reference, reference)
	}
	return json.NewEncoder(os.Stdout).Encode(c)
}

func faster(best, r record) record {
	if best.Seconds == 0 || r.Seconds < best.Seconds {
		return r
	}
	return best
}

// load returns a problem as given, its flat form, and the method against which auto is held.
func load(w *task.Worker, arena *memory.Arena, path string) (given, flat *model.Problem, method string, err error) {
	options := mps.Options{RelaxIntegers: true}
	if !smps.Is(path) {
		given, err = mps.Read(w, arena, path, options)
		return given, given, "ipm", err
	}
	if given, err = smps.Read(w, arena, path, smps.Options{Options: options}); err != nil {
		return nil, nil, "", err
	}
	if flat, err = given.Flatten(task.Serial(), arena); err != nil {
		return nil, nil, "", err
	}
	flat, _, _ = planted.Shuffle(flat, rand.New(rand.NewPCG(1, 2)))
	return given, flat, "schur", nil
}

func timeSolve(w *task.Worker, p *model.Problem, method string) (r record, err error) {
	runtime.GC()
	var began time.Time
	run := solve.Run{Worker: w, Arena: memory.NewArena(0), Ranks: solve.Alone{},
		Progress: func(solve.Iteration) {}, Log: func(line string) {
			if found, ok := strings.CutPrefix(line, "structure: "); ok {
				r.Found = found
			} else if began.IsZero() {
				began = time.Now()
			} else if r.Search == 0 && strings.HasPrefix(line, "method ") {
				r.Search, r.declined = time.Since(began).Seconds(), strings.HasPrefix(line, "method ipm")
			}
			if *verbose && !strings.HasPrefix(line, " ") {
				fmt.Fprintln(os.Stderr, line)
			}
		}}
	defer run.Arena.Release()
	var plan solve.Plan
	defer plan.Close()
	defaults := named.DefaultOptions()
	start := time.Now()
	result, err := plan.SolveOnce(run, p, solve.Options{Method: method, Tolerance: defaults.Tolerance, Presolve: true}, solve.Request{MaxIterations: defaults.MaxIterations})
	if err != nil {
		return r, err
	}
	r.Seconds, r.Status, r.Method, r.Iterations = time.Since(start).Seconds(), result.Status.String(), result.Method, result.Iterations
	if result.Status == model.Optimal {
		r.Objective = result.Measures.Objective
	}
	return r, nil
}
