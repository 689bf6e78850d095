// Command structure times one problem for bench/structure.py, and prints one JSON object for each way
// of solving it. An SMPS problem is solved as it is, and then flat with its rows and columns shuffled.
// A flat problem is solved by the methods ipm and auto.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"time"

	"cantle/capi/driver"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/mps"
	"cantle/core/reduce"
	"cantle/core/smps"
	"cantle/core/structure"
	"cantle/core/task"
)

var (
	threads    = flag.Int("threads", 2, "threads to use")
	repeats    = flag.Int("repeats", 5, "most runs of each solve, of which the fastest counts")
	detectOnly = flag.Bool("detect", false, "time the detection alone")
	verbose    = flag.Bool("verbose", false, "write the log to standard error")
)

// repeatSeconds is the time after which a solve is not run again.
const repeatSeconds = 1.5

type record struct {
	Way, Status, Method, Found string
	Seconds, Objective         float64
	Iterations, Changes        int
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
	ways := []func() (record, error){func() (record, error) { return detect(w, flat) }}
	if !*detectOnly {
		ways = append(ways,
			func() (record, error) { return solve(w, "reference", given, method) },
			func() (record, error) { return solve(w, "auto", flat, "auto") })
	}
	for _, way := range ways {
		best, err := fastest(way)
		if err == nil {
			err = json.NewEncoder(os.Stdout).Encode(best)
		}
		if err != nil {
			return err
		}
	}
	return nil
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

func fastest(way func() (record, error)) (best record, err error) {
	for run, spent := 0, 0.0; run < *repeats && spent < repeatSeconds; run++ {
		runtime.GC()
		start := time.Now()
		r, err := way()
		if err != nil {
			return r, err
		}
		r.Seconds = time.Since(start).Seconds()
		if spent += r.Seconds; run == 0 || r.Seconds < best.Seconds {
			best = r
		}
	}
	return best, nil
}

func detect(w *task.Worker, p *model.Problem) (record, error) {
	arena := memory.NewArena(0)
	defer arena.Release()
	split, reason, err := structure.Detect(w, arena, p, structure.Goal{Ranks: 1})
	if split == nil {
		return record{Way: "detect", Found: reason}, err
	}
	r := record{Way: "detect", Found: split.String()}
	for _, s := range split.Problem.Scenarios {
		r.Changes += len(s.Changes)
	}
	return r, err
}

func solve(w *task.Worker, way string, p *model.Problem, method string) (record, error) {
	run := &driver.Run{Worker: w, Arena: memory.NewArena(0), Reducer: reduce.Local{}, Options: driver.DefaultOptions(),
		Progress: func(driver.Iteration) {}, Log: func(line string) {
			if *verbose && !strings.HasPrefix(line, " ") {
				fmt.Fprintln(os.Stderr, line)
			}
		}}
	defer run.Arena.Release()
	run.Options.Method = method
	result, err := driver.Solve(run, p)
	if err != nil {
		return record{}, err
	}
	r := record{Way: way, Status: result.Status.String(), Method: result.Method, Iterations: result.Iterations}
	if result.Status == model.Optimal {
		r.Objective = result.Measures.Objective
	}
	return r, nil
}
