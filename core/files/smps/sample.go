package smps

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"cantle/core/model"
	"cantle/core/model/sampling"
)

// sample is a tree of equally likely draws. Each node draws its own children, given
// itself, so a multistage sample keeps decisions from seeing the future. Every draw is a hash
// of the seed and of its position: a rank can build any node without the others.
type sample struct {
	regular
	sampler sampling.Sampler
}

func (s *sample) chance(stage, _ int) float64 { return 1 / float64(s.branches[stage]) }

// uniform returns a number in (0, 1) for one variable at one node.
func (s *sample) uniform(stage, node, variable int) float64 {
	return s.sampler.Uniform(stage, node, s.branches[stage], variable)
}

// newSample spreads the requested number of scenarios evenly over the stages that are random.
// With one such stage the number is met exactly, and otherwise as nearly as a product allows.
func (d *distribution) newSample(random []bool, opts Options) sample {
	var stages []int
	for t := 1; t < len(random); t++ {
		if random[t] {
			stages = append(stages, t)
		}
	}
	if stages == nil && len(random) > 1 {
		stages = []int{1}
	}
	branches, left := slices.Repeat([]int{1}, len(random)), opts.Scenarios
	for k, t := range slices.Backward(stages) {
		const rounding = 1e-9 // the cube root of 1000 falls just short of 10
		branches[t] = int(math.Pow(float64(left), 1/float64(k+1)) + rounding)
		left /= branches[t]
	}
	s := sample{newRegular(branches), sampling.Sampler{Design: sampling.Design{Seed: opts.Seed, Scheme: opts.Sampling}}}
	if len(stages) > 1 {
		var factors []string
		for _, t := range stages {
			factors = append(factors, strconv.Itoa(branches[t]))
		}
		d.warnings.Add(0, "the sample is a tree of %s = %d scenarios", strings.Join(factors, " x "), s.counts[len(branches)-1])
	}
	return s
}

// variableSample draws from independent variables.
type variableSample struct {
	sample
	slots      []slot
	variables  []*variable
	cumulative [][]float64
	active     [][]int // for each stage, the variables that may set one of its slots
}

func (d *distribution) sampleVariables(opts Options) tree {
	s := &variableSample{slots: d.slots, variables: d.variables, active: make([][]int, len(d.stages))}
	random := make([]bool, len(d.stages))
	for number, v := range d.variables {
		random[v.stage] = random[v.stage] || v.law != discrete || len(v.probabilities) > 1
		cumulative := slices.Clone(v.probabilities)
		for k := 1; k < len(cumulative); k++ {
			cumulative[k] += cumulative[k-1]
		}
		s.cumulative = append(s.cumulative, cumulative)
		for stage := v.stage; stage <= v.last; stage++ {
			s.active[stage] = append(s.active[stage], number)
		}
	}
	s.sample = d.newSample(random, opts)
	return s
}

func (s *variableSample) settings(settings []setting, stage, node int) []setting {
	for _, number := range s.active[stage] {
		v, revealing := s.variables[number], node
		if v.stage < stage {
			revealing = s.ancestor(stage, node, v.stage)
		}
		u := s.uniform(v.stage, revealing, number)
		if v.law == discrete {
			settings = v.appendRealisation(settings, sampling.Pick(s.cumulative[number], u))
			continue
		}
		for _, e := range v.settings {
			slot := &s.slots[e.slot]
			if e.value = v.modifier.apply(slot.core, v.quantile(u)); slot.kind >= rhsKind {
				e.value = model.Bound(e.value)
			}
			settings = append(settings, e)
		}
	}
	return settings
}

func (v *variable) quantile(u float64) float64 {
	if v.law == normal {
		return distuv.Normal{Mu: v.parameters[0], Sigma: math.Sqrt(v.parameters[1])}.Quantile(u)
	}
	return distuv.Uniform{Min: v.parameters[0], Max: v.parameters[1]}.Quantile(u)
}

// listedSample draws from the nodes of a SCENARIOS section.
type listedSample struct {
	sample
	all        listedTree
	cumulative [][]float64 // by stage, restarting with each parent
}

func (d *distribution) sampleListed(all listedTree, opts Options) tree {
	s := &listedSample{all: all, cumulative: make([][]float64, len(all))}
	random := make([]bool, len(all))
	for t := 1; t < len(all); t++ {
		random[t], s.cumulative[t] = len(all[t]) > len(all[t-1]), make([]float64, len(all[t]))
		for k, n := range all[t] {
			if s.cumulative[t][k] = n.probability; k > n.parent.lo {
				s.cumulative[t][k] += s.cumulative[t][k-1]
			}
		}
	}
	s.sample = d.newSample(random, opts)
	return s
}

func (s *listedSample) settings(settings []setting, stage, node int) []setting {
	drawn := 0
	for t := 1; t <= stage; t++ {
		lo, hi := s.all.children(t-1, drawn)
		drawn = lo + sampling.Pick(s.cumulative[t][lo:hi], s.uniform(t, s.ancestor(stage, node, t), 0))
	}
	return s.all.settings(settings, stage, drawn)
}
