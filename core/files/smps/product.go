package smps

import (
	"math"
	"slices"
)

// productTree holds every combination of the variables' realisations, without storing any. A
// node's number spells its realisations in mixed radix, the first variable varying slowest.
type productTree struct {
	regular
	factors [][]factor // by the stage at which they are revealed
	active  [][]factor // for each stage, those that may set one of its slots
}

type factor struct {
	*variable
	stride int // how many consecutive nodes of its stage share a realisation
}

func (f factor) outcome(node int) int { return node / f.stride % len(f.probabilities) }

func (d *distribution) checkVariables() error {
	for _, v := range d.variables {
		if v.stage == 0 && (v.law != discrete || len(v.probabilities) > 1) {
			return d.errorf(v.line, "%s is random but belongs to the first period, whose data must be certain", d.describeVariable(v))
		}
		sum := 0.0
		for _, probability := range v.probabilities {
			sum += probability
		}
		if err := d.checkSum(sum, v.line, d.describeVariable(v)); err != nil {
			return err
		}
	}
	return nil
}

func (d *distribution) productTree(opts Options) (tree, error) {
	count, log10 := 1.0, 0.0
	for _, v := range d.variables {
		if v.law != discrete {
			return nil, d.errorf(v.line, "%s has a continuous distribution, so there are infinitely many scenarios; %s",
				d.describeVariable(v), askForSample)
		}
		count *= float64(len(v.probabilities))
		log10 += math.Log10(float64(len(v.probabilities)))
	}
	if count > float64(opts.MaxScenarios) {
		return nil, d.tooMany(log10, opts)
	}
	stages := len(d.stages)
	t := &productTree{factors: make([][]factor, stages), active: make([][]factor, stages)}
	branches := slices.Repeat([]int{1}, stages)
	for _, v := range slices.Backward(d.variables) {
		f := factor{v, branches[v.stage]}
		branches[v.stage] *= len(v.probabilities)
		t.factors[v.stage] = append(t.factors[v.stage], f)
		for stage := v.stage; stage <= v.last; stage++ {
			t.active[stage] = append(t.active[stage], f)
		}
	}
	for _, factors := range t.active {
		slices.Reverse(factors)
	}
	t.regular = newRegular(branches)
	return t, nil
}

func (t *productTree) chance(stage, node int) float64 {
	chance := 1.0
	if stage == 0 {
		return chance
	}
	for _, f := range t.factors[stage] {
		chance *= f.probabilities[f.outcome(node)]
	}
	return chance
}

func (t *productTree) settings(settings []setting, stage, node int) []setting {
	for _, f := range t.active[stage] {
		revealing := node
		if f.stage < stage {
			revealing = t.ancestor(stage, node, f.stage)
		}
		settings = f.appendRealisation(settings, f.outcome(revealing))
	}
	return settings
}
