package sampling

import (
	"math/bits"
	"sync"
)

// highestDegree gives 1,111 dimensions. The later ones of a Sobol' sequence are no better than a Latin hypercube.
const highestDegree = 13

// directions are the columns of a dimension's generator matrix, as binary fractions.
type directions [32]uint32

// polynomials lists 1, which stands for van der Corput's sequence, and then the primitive polynomials over GF(2).
var polynomials = sync.OnceValue(func() []uint32 {
	list := []uint32{1}
	for p := uint32(3); p < 2<<highestDegree; p += 2 {
		degree := bits.Len32(p) - 1
		order := 1 // of x, modulo p
		for power := timesX(1, p, degree); power != 1; power = timesX(power, p, degree) {
			order++
		}
		if order == 1<<degree-1 {
			list = append(list, p)
		}
	}
	return list
})

func timesX(a, modulus uint32, degree int) uint32 { return a<<1 ^ modulus*(a>>(degree-1)) }

// newDirections follows Sobol's recurrence. Any odd first numbers give a net, and these are drawn from the key.
func newDirections(polynomial uint32, key uint64) *directions {
	v, degree := new(directions), bits.Len32(polynomial)-1
	for k := range v {
		switch {
		case degree == 0:
			v[k] = 1 << (31 - k)
		case k < degree:
			v[k] = (uint32(scramble(key+uint64(k))) | 1) << (31 - k)
		default:
			v[k] = v[k-degree] >> degree
			for back := 1; back <= degree; back++ {
				v[k] ^= v[k-back] * (polynomial >> (degree - back) & 1)
			}
		}
	}
	return v
}

// sobol returns the first digits of a coordinate of point k. Each is flipped by a coin that depends on those before it.
func (s *Sampler) sobol(variable int, k uint32, digits int, key uint64) uint32 {
	for all := polynomials(); len(s.directions) <= variable; {
		next := len(s.directions)
		s.directions = append(s.directions, newDirections(all[next%len(all)], scramble(scramble(s.Seed)^uint64(next))))
	}
	var fraction, flips uint32
	for ; k != 0; k &= k - 1 {
		fraction ^= s.directions[variable][bits.TrailingZeros32(k)]
	}
	path := 1<<32 | uint64(fraction) // the leading 1 tells prefixes of different lengths apart
	for digit := range digits {
		flips = flips<<1 | uint32(scramble(key+path>>(32-digit))>>63)
	}
	return uint32(uint64(fraction)>>(32-digits)) ^ flips
}
