package arrowhead

import "cantle/core/linalg/sparse"

// The owners that are no rank.
const (
	everyone = -1
	nobody   = -2
)

// findOwners returns, for each index of K₀, the rank that can eliminate it alone, or a negative number. An index in
// the borders of one rank is that rank's. So is what lies nearest to those in K₀, such as a tree's inner nodes,
// up to where two ranks meet. It is collective, and gives every rank the same.
func findOwners(x Exchange, first *sparse.Matrix, borders [][]int32) []int32 {
	n := first.Cols
	claims := make([]float64, 2*n) // how many ranks touch an index, and the sum of their numbers
	for _, border := range borders {
		for _, j := range border {
			claims[j], claims[n+int(j)] = 1, float64(x.Rank())
		}
	}
	x.Sum(claims)
	owners := make([]int32, n)
	var queue []int32
	for j := range owners {
		switch claims[j] {
		case 0:
			owners[j] = nobody
		case 1:
			owners[j], queue = int32(claims[n+j]), append(queue, int32(j))
		default:
			owners[j] = everyone
		}
	}
	for k := 0; k < len(queue); k++ {
		for _, i := range first.Pattern(int(queue[k])) {
			if owners[i] == nobody {
				owners[i], queue = owners[queue[k]], append(queue, i)
			}
		}
	}
	for _, j := range queue {
		for _, i := range first.Pattern(int(j)) {
			if owners[j] < 0 || owners[i] < 0 || owners[i] == owners[j] {
				continue
			}
			if len(first.Pattern(int(i))) <= len(first.Pattern(int(j))) { // the longer may part others too
				i = j
			}
			owners[i] = everyone
		}
	}
	return owners
}
