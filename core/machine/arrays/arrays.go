// Package arrays has the loops over slices that package slices lacks. They are scalar and run in
// index order, so their bits do not depend on the kernel in use.
package arrays

import "math"

// Index is a type in which positions are stored.
type Index interface{ int | int32 }

// Number is a type of counts or values.
type Number interface{ Index | int64 | float64 }

// Fill sets every element of x to value, and returns x.
func Fill[T any](x []T, value T) []T {
	for k := range x {
		x[k] = value
	}
	return x
}

// Identity returns 0, 1, …, n−1.
func Identity[I Index](n int) []I {
	x := make([]I, n)
	for k := range x {
		x[k] = I(k)
	}
	return x
}

// Invert sets place[list[k]] = k, and returns place.
func Invert[I Index](place []int32, list []I) []int32 {
	for k, index := range list {
		place[index] = int32(k)
	}
	return place
}

// Places returns the place in list of each of n indices, or −1.
func Places(list []int32, n int) []int32 { return Invert(Fill(make([]int32, n), -1), list) }

// Gather sets to[k] = from[indices[k]], and returns to, which may be indices itself.
func Gather[T any, I Index](to, from []T, indices []I) []T {
	for k, index := range indices {
		to[k] = from[index]
	}
	return to
}

// Scatter sets to[indices[k]] = from[k], and returns to.
func Scatter[T any, I Index](to, from []T, indices []I) []T {
	for k, index := range indices {
		to[index] = from[k]
	}
	return to
}

// AddAt adds terms[k] to sum[indices[k]].
func AddAt[I Index](sum, terms []float64, indices []I) {
	for k, index := range indices {
		sum[index] += terms[k]
	}
}

// Convert is copy between two types of number. It returns to, which must be long enough.
func Convert[To, From Number](to []To, from []From) []To {
	for k, value := range from {
		to[k] = To(value)
	}
	return to
}

// Sum returns the sum of x.
func Sum[T Number](x []T) (sum T) {
	for _, value := range x {
		sum += value
	}
	return sum
}

// Accumulate replaces each element by the sum up to and including it.
func Accumulate[I Index](x []I) {
	for k := 1; k < len(x); k++ {
		x[k] += x[k-1]
	}
}

// Starts replaces each count by the sum of those before it, and returns the sum of all.
func Starts[I Index](counts []I) (total I) {
	for k, count := range counts {
		counts[k], total = total, total+count
	}
	return total
}

// Negate sets x = −x.
func Negate(x []float64) {
	for k, value := range x {
		x[k] = -value
	}
}

// MaxNorm returns ‖x‖∞, or NaN if x has one.
func MaxNorm(x []float64) (norm float64) {
	for _, value := range x {
		norm = max(norm, math.Abs(value))
	}
	return norm
}

// Dot returns xᵀy.
func Dot(x, y []float64) (sum float64) {
	for k, value := range x {
		sum += value * y[k]
	}
	return sum
}

// Axpy sets y += αx.
func Axpy(alpha float64, x, y []float64) {
	for k, value := range x {
		y[k] += alpha * value
	}
}
