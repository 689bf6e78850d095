package smps

import (
	"fmt"
	"math"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// probabilityTolerance is how far from 1 probabilities may sum without a warning.
	probabilityTolerance = 1e-6
	// sumRounding is how far the arithmetic alone may move that sum.
	sumRounding = 1e-12
	// bytesPerSpan covers a variable in the list of one of the stages that it may change.
	bytesPerSpan = 32
)

// tree is a scenario tree. Stage 0 has one node, and each node above the last stage has children.
// The nodes of a stage are numbered so that those of one parent are consecutive.
type tree interface {
	nodes(stage int) int
	parent(stage, node int) int
	children(stage, node int) (lo, hi int)
	// chance returns a node's probability given its parent, and for the root the weight of its costs.
	chance(stage, node int) float64
	// settings appends what a node sets. Those for slots of other stages are to be ignored.
	settings(settings []setting, stage, node int) []setting
}

// regular is the shape of a tree in which all nodes of a stage have equally many children.
type regular struct {
	branches []int // for each stage, how many of its nodes share a parent
	counts   []int
}

func newRegular(branches []int) regular {
	counts, count := make([]int, len(branches)), 1
	for t, b := range branches {
		count *= b
		counts[t] = count
	}
	return regular{branches, counts}
}

func (r *regular) nodes(stage int) int        { return r.counts[stage] }
func (r *regular) parent(stage, node int) int { return node / r.branches[stage] }

func (r *regular) children(stage, node int) (lo, hi int) {
	return node * r.branches[stage+1], (node + 1) * r.branches[stage+1]
}

// ancestor returns the node of an earlier stage from which a node descends.
func (r *regular) ancestor(stage, node, earlier int) int {
	return node / (r.counts[stage] / r.counts[earlier])
}

// tree returns all scenarios or a sample of them, as opts asks.
func (d *distribution) tree(w *task.Worker, arena *memory.Arena, opts Options) (tree, error) {
	if len(d.listed) > 0 {
		all, err := d.listedTree(w, arena)
		switch {
		case err != nil:
			return nil, err
		case opts.Scenarios > 0:
			return d.sampleListed(all, opts), nil
		case len(d.listed) > opts.MaxScenarios:
			return nil, d.tooMany(math.Log10(float64(len(d.listed))), opts)
		}
		return all, nil
	}
	if err := d.checkVariables(); err != nil {
		return nil, err
	}
	var spans int64
	for _, v := range d.variables {
		spans += int64(max(v.last-v.stage, 0) + 1)
	}
	if err := arena.Check(spans * bytesPerSpan); err != nil {
		return nil, err
	}
	if opts.Scenarios > 0 {
		return d.sampleVariables(opts), nil
	}
	return d.productTree(opts)
}

const askForSample = "set scenarios=N (--scenarios N) to solve a sample"

// tooMany takes the logarithm of the count, which itself may overflow.
func (d *distribution) tooMany(log10 float64, opts Options) error {
	const exactDigits = 12
	count := fmt.Sprintf("%.0f", math.Pow(10, log10))
	if exponent := math.Floor(log10); exponent >= exactDigits {
		count = fmt.Sprintf("about %.2fe+%.0f", math.Pow(10, log10-exponent), exponent)
	}
	if log10 > math.Log10(scenarioLimit) {
		return d.errorf(0, "there are %s scenarios, more than max_scenarios (%d); %s", count, opts.MaxScenarios, askForSample)
	}
	return d.errorf(0, "there are %s scenarios, more than max_scenarios (%d); %s, or raise max_scenarios (--max-scenarios %s) to solve them all",
		count, opts.MaxScenarios, askForSample, count)
}

// checkSum warns of probabilities that do not sum to 1, and refuses those that are all zero.
func (d *distribution) checkSum(sum float64, line int, what string) error {
	if sum == 0 || math.IsInf(sum, 0) {
		return d.errorf(line, "the probabilities of %s sum to %v", what, sum)
	}
	if math.Abs(sum-1) > probabilityTolerance+sumRounding {
		d.warnings.Add(line, "the probabilities of %s sum to %.9g, not 1; they are used as written", what, sum)
	}
	return nil
}
