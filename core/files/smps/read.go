// Package smps reads and writes stochastic programs in SMPS format: a core, a time and a stochastic file.
//
// The stochastic file describes a scenario tree. It is cut into a first stage and scenarios as
// package tree says, which with two stages are the usual ones. The deterministic equivalent
// is never formed. Errors are those of package mps.
package smps

import (
	"math"

	"cantle/core/files/mps"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/sampling"
	cutting "cantle/core/model/tree"
)

const (
	// defaultMaxScenarios is what a laptop solves without being warned first.
	defaultMaxScenarios = 100_000
	// scenarioLimit caps MaxScenarios and Scenarios, so that node numbers fit 32 bits.
	scenarioLimit = math.MaxInt32
)

// Options controls reading.
type Options struct {
	mps.Options
	Scenarios    int    // the size of a sample; 0 takes all scenarios
	Seed         uint64 // the only thing besides its size and scheme on which a sample depends
	Sampling     sampling.Scheme
	MaxScenarios int // the most that are taken without sampling; 0 means defaultMaxScenarios
	Rank, Ranks  int // with Ranks > 1, only this rank's share of the scenarios is built
	CutStage     int // how many stages join the first; 0 chooses
}

// Read returns the problem of which path names any one file. Its scenarios' changes live in the
// arena, which judges whether the rest fits the Go heap.
func Read(w *task.Worker, arena *memory.Arena, path string, opts Options) (*model.Problem, error) {
	source, err := Load(w, arena, path, opts)
	if err != nil {
		return nil, err
	}
	return source.Problem(w, arena, false)
}

func readFiles(w *task.Worker, arena *memory.Arena, paths [3]string, opts Options) (*distribution, error) {
	file, err := mps.Load(w, arena, paths[coreFile], opts.Options)
	if err != nil {
		return nil, err
	}
	c := &core{File: file, Block: file.Problem.First, path: paths[coreFile]}
	if err := c.readTime(w, arena, paths[timeFile]); err != nil {
		return nil, err
	}
	random, err := readStoch(w, arena, paths[stochFile], c, opts.RelaxIntegers)
	if err != nil {
		return nil, err
	}
	if err := c.copyCoupled(arena); err != nil {
		return nil, err
	}
	return random, c.divide(arena, random.slots)
}

func (o *Options) check() error {
	if o.MaxScenarios == 0 {
		o.MaxScenarios = defaultMaxScenarios
	}
	o.MaxScenarios = min(o.MaxScenarios, scenarioLimit)
	if o.Ranks <= 1 {
		o.Rank, o.Ranks = 0, 1
	}
	switch {
	case o.Scenarios < 0 || o.Scenarios > scenarioLimit:
		return model.Invalid("scenarios is %d, and must lie between 0 and %d", o.Scenarios, scenarioLimit)
	case o.MaxScenarios < 0:
		return model.Invalid("max_scenarios is %d, and must be positive", o.MaxScenarios)
	case o.CutStage < 0:
		return model.Invalid("cut_stage is %d, and must not be negative", o.CutStage)
	case o.Rank < 0 || o.Rank >= o.Ranks:
		return model.Invalid("rank %d is not among %d ranks", o.Rank, o.Ranks)
	}
	return nil
}

// share returns the first of so many scenarios that this rank holds, and the one after its last.
func (o *Options) share(count int) (lo, hi int) {
	return cutting.Share(count, o.Rank, o.Ranks)
}
