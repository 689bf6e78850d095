// Command newton solves one of the random LPs of Garanzha et al., and prints the figures as JSON.
// Ranks are goroutines of this process, each of which generates its own share.
package main

import (
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"time"

	"cantle/capi/named"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/newton/generate"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/cluster"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

type settings struct {
	spec    generate.Spec
	options named.Options
	ranks   int
	save    string
}

type figures struct {
	Status, Method         string
	Confirmed              bool
	Systems                int
	Seconds, Objective     float64
	Delta                  [3]float64
	LargestCost            float64
	MatrixBytes, PeakBytes float64 // over all ranks; the peak includes the problem
}

func main() {
	s := settings{options: named.DefaultOptions()}
	flag.IntVar(&s.spec.Rows, "rows", 1000, "rows of A")
	flag.IntVar(&s.spec.Columns, "columns", 500000, "columns of A")
	flag.Float64Var(&s.spec.Density, "density", 0.01, "share of A's entries that are not zero")
	flag.Uint64Var(&s.spec.Seed, "seed", 1, "seed of the problem")
	flag.IntVar(&s.ranks, "ranks", 1, "ranks")
	flag.IntVar(&s.options.Threads, "threads", 2, "threads of each rank")
	flag.StringVar(&s.options.Method, "method", "newton", "the option method")
	flag.StringVar(&s.options.NewtonLayout, "layout", "auto", "the option newton_layout")
	flag.Float64Var(&s.options.Tolerance, "tolerance", s.options.Tolerance, "the option tolerance")
	flag.BoolVar(&s.options.Verbose, "verbose", false, "write the log to standard error")
	flag.StringVar(&s.save, "save", "", "file for the arrays of the problem, on one rank")
	flag.Parse()
	if err := inprocess.Run(inprocess.Config{Ranks: s.ranks}, s.run).Err(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (s settings) share() model.Share {
	switch {
	case s.ranks == 1:
		return model.Whole
	case s.options.NewtonLayout == "matrix_free":
		return model.OwnRows
	}
	return model.OwnColumns
}

func (s settings) run(c *comm.Comm) error {
	pool, arena := task.NewPool(s.options.Threads), memory.NewArena(0)
	defer pool.Close()
	defer arena.Release()
	instance, err := s.spec.Part(pool.Main(), arena, s.share(), c.Rank(), c.Size())
	if err == nil && s.save != "" {
		err = save(s.save, instance.Problem.First)
	}
	if err := c.Agree(err); err != nil {
		return err
	}
	log := func(line string) {
		if s.options.Verbose && c.Leads() {
			fmt.Fprintln(os.Stderr, line)
		}
	}
	start := time.Now()
	r, err := new(solve.Plan).SolveOnce(solve.Run{Worker: pool.Main(), Arena: arena, Ranks: cluster.New(c, "auto", s.options.NewtonLayout),
		Log: log, Progress: func(solve.Iteration) {}}, instance.Problem,
		solve.Options{Method: s.options.Method, Tolerance: s.options.Tolerance, Presolve: true}, solve.Request{MaxIterations: s.options.MaxIterations})
	if err != nil {
		return err
	}
	seconds, b := time.Since(start).Seconds(), instance.Problem.First
	bytes := []float64{float64(12*b.A.Entries() + 8*s.spec.Columns/c.Size()), float64(arena.Peak())}
	if c.Sum(bytes); !c.Leads() {
		return nil
	}
	return json.NewEncoder(os.Stdout).Encode(figures{r.Status.String(), r.Method, r.ProjectionConfirmed, r.NewtonSystems,
		seconds, r.Measures.Objective, r.Delta, kernel.Largest(b.Cost), bytes[0], bytes[1]})
}

// save writes A's starts, rows and values, and then b and c.
func save(path string, b *model.Block) error {
	starts := arrays.Convert(make([]int64, len(b.A.Start)), b.A.Start)
	var data []byte
	for _, array := range []any{starts, b.A.Index, b.A.Value, b.RowLower, b.Cost} {
		var err error
		if data, err = binary.Append(data, binary.NativeEndian, array); err != nil {
			return err
		}
	}
	return os.WriteFile(path, data, 0o600)
}
