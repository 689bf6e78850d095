// Package sampling draws uniform numbers for samples of scenarios: independently, as a Latin hypercube
// (McKay, Beckman and Conover 1979), or from a scrambled Sobol' sequence (Owen 1995).
//
// Every number is a function of the seed and of its position, so any part of a sample can be drawn without the rest.
package sampling

import (
	"math"
	"math/bits"
	"sort"
)

// Scheme is a value of the option sampling.
type Scheme = string

// The schemes. The empty one is MonteCarlo too.
const (
	MonteCarlo     Scheme = "monte_carlo"
	LatinHypercube Scheme = "latin_hypercube"
	Sobol          Scheme = "sobol"
)

// Design is all that a sample depends on.
type Design struct {
	Scenarios int // 0 takes all, without sampling
	Seed      uint64
	Scheme    Scheme
}

// Independent reports whether the scenarios of a sample are independent of each other.
func (d Design) Independent() bool { return d.Scheme != LatinHypercube && d.Scheme != Sobol }

// Replicate returns a design of so many scenarios that is independent of d, and of those for other purposes or numbers.
func (d Design) Replicate(purpose, number, scenarios int) Design {
	return Design{scenarios, scramble(scramble(^scramble(d.Seed)+uint64(purpose)) + uint64(number)), d.Scheme}
}

// Sampler draws the numbers of one design. One goroutine at a time may use it.
type Sampler struct {
	Design
	directions []*directions // by variable, made on demand
}

// Uniform returns a number in (0, 1) for one variable at one node of a tree. The nodes of a stage come in families
// of so many siblings, each of which covers the unit cube evenly unless the scheme is MonteCarlo.
func (s *Sampler) Uniform(stage, node, siblings, variable int) float64 {
	ofStage := scramble(scramble(s.Seed) + uint64(stage))
	own := scramble(scramble(ofStage+uint64(node)) + uint64(variable))
	const kept = 52 // so that adding ½ is exact
	u := (float64(own>>(64-kept)) + 0.5) / (1 << kept)
	if s.Independent() {
		return u
	}
	key := scramble(scramble(^ofStage+uint64(node/siblings)) + uint64(variable))
	k, strata := uint32(node%siblings), float64(siblings)
	if s.Scheme == LatinHypercube {
		k = permute(k, uint32(siblings), key)
	} else {
		digits := bits.Len32(uint32(siblings - 1))
		if round := variable / len(polynomials()); round > 0 { // a polynomial serves again, with the points in another order
			k = permute(k, uint32(siblings), scramble(ofStage+uint64(round)))
		}
		k, strata = s.sobol(variable, k, digits, key), math.Ldexp(1, digits)
	}
	return min((float64(k)+u)/strata, 1-0x1p-53)
}

// scramble is a step of SplitMix64 (Steele, Lea and Flood 2014).
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// permute returns the place of k in a random order of [0, n). A Feistel network permutes the next power of four, and is
// applied until the result is below n. A last rotation makes each place exactly as likely as any other.
func permute(k, n uint32, key uint64) uint32 {
	const rounds = 6
	half := (bits.Len32(n-1) + 1) / 2
	mask := uint32(1)<<half - 1
	for {
		left, right := k>>half, k&mask
		for round := range uint64(rounds) {
			left, right = right, left^uint32(scramble(key+round<<32+uint64(right)))&mask
		}
		if k = left<<half | right; k < n {
			return uint32((uint64(k) + scramble(^key)%uint64(n)) % uint64(n))
		}
	}
}

// Pick returns the outcome on which u in (0, 1) falls, given cumulative weights.
func Pick(cumulative []float64, u float64) int {
	target := u * cumulative[len(cumulative)-1]
	return sort.Search(len(cumulative)-1, func(k int) bool { return cumulative[k] > target })
}
