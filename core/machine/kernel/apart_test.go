package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// iterateApart takes one step with random data, and returns all that the passes have written and gathered.
func iterateApart(sign float64) (all []float64) {
	const n = 5
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []Lane {
		v := make([]Lane, n)
		for k := range AsFloats(v) {
			AsFloats(v)[k] = 0.5 + random.Float64()
		}
		return v
	}
	b := &Side{sign, draw(n), draw(n), draw(n), draw(n), draw(n)}
	for k := 0; k < n*Lanes; k += 3 {
		AsFloats(b.Slack)[k], AsFloats(b.Dual)[k] = 1, 0
	}
	v, theta, force, diagonal, scalars := draw(n), draw(n), draw(n), draw(n), draw(3)
	var p Apart
	for _, pass := range []func(){
		func() { p.Open(v, draw(n), draw(n), &scalars[0], -1, draw(n), 2, draw(n), theta, force) },
		func() { p.Evaluate(b, v, theta, force) },
		func() { p.Invert(theta, &scalars[1], diagonal) },
		func() { p.Predict(b, draw(n)) },
		func() { p.Aim(b, &scalars[0], &scalars[1], &scalars[2], force) },
		func() { p.Correct(b, draw(n)) },
		func() { p.Advance(b, &scalars[0], &scalars[1]) },
	} {
		p.Results = [4]Lane{}
		pass()
		for _, written := range [][]Lane{p.Results[:], theta, force, diagonal, b.Slack, b.Dual, b.SlackStep, b.DualStep} {
			all = append(all, AsFloats(written)...)
		}
	}
	return all
}

func TestPassesApartAgreeWithThePortableOnes(t *testing.T) {
	defer Use(Portable)()
	for _, sign := range []float64{1, -1} {
		Use(Portable)
		want := iterateApart(sign)
		for _, path := range Available() {
			Use(path)
			for k, got := range iterateApart(sign) {
				if !(math.Abs(got-want[k]) <= 1e-12*(1+math.Abs(want[k]))) {
					t.Fatalf("%v, sign %v: number %d is %v, want %v", path, sign, k, got, want[k])
				}
			}
		}
	}
}
