package sampling

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestEveryStratumHasOnePoint(t *testing.T) {
	for scheme, sizes := range map[Scheme][]int{LatinHypercube: {1, 2, 7, 100}, Sobol: {1, 2, 64}} {
		s := Sampler{Design: Design{Seed: 3, Scheme: scheme}}
		for _, n := range sizes {
			for _, variable := range []int{0, 1, 5, 1110, 1500} {
				seen := map[int]bool{}
				for node := 2 * n; node < 3*n; node++ {
					seen[int(s.Uniform(1, node, n, variable)*float64(n))] = true
				}
				if len(seen) != n || seen[n] {
					t.Errorf("%s, variable %d: %d points fall in %d strata", scheme, variable, n, len(seen))
				}
			}
		}
	}
}

func TestSobolIsANet(t *testing.T) {
	if n := len(polynomials()); n != 1111 { // 1 + Σ φ(2ᵈ − 1)/d
		t.Errorf("there are %d polynomials", n)
	}
	s := Sampler{Design: Design{Seed: 9, Scheme: Sobol}}
	for across := 1; across <= 256; across *= 2 { // in the first two dimensions, each box of area 1/256 has one point
		seen := map[[2]int]bool{}
		for k := range 256 {
			seen[[2]int{int(s.Uniform(1, k, 256, 0) * float64(across)), int(s.Uniform(1, k, 256, 1) * float64(256/across))}] = true
		}
		if len(seen) != 256 {
			t.Errorf("%d boxes across: %d are hit", across, len(seen))
		}
	}
}

func TestMeansAreUnbiasedAndVaryLess(t *testing.T) {
	const n, runs, variables = 100, 300, 6
	want, spread := math.Pow(2*(math.Sqrt(math.E)-1), variables), map[Scheme]float64{}
	for _, scheme := range []Scheme{MonteCarlo, LatinHypercube, Sobol} {
		means := make([]float64, runs)
		for run := range means {
			s := Sampler{Design: Design{Scheme: scheme}.Replicate(1, run, n)}
			for k := range n {
				sum := 0.0
				for variable := range variables {
					sum += s.Uniform(1, k, n, variable)
				}
				means[run] += math.Exp(sum/2) / n
			}
		}
		mean, deviation := stat.MeanStdDev(means, nil)
		if spread[scheme] = deviation; math.Abs(mean-want) > 4*deviation/math.Sqrt(runs) {
			t.Errorf("%s: the mean is %v ± %v, want %v", scheme, mean, deviation/math.Sqrt(runs), want)
		}
	}
	if max(spread[LatinHypercube], spread[Sobol]) > spread[MonteCarlo]/3 {
		t.Errorf("the deviations are %v", spread)
	}
}
