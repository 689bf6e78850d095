package main

import "cantle/core/linalg/order"

// The operations of one column that must follow each other, however many cores there are: a root,
// a division and an update in the factorization, and a division and an update in a solve.
const factorChain, solveChain = 3, 2

// inherent returns a row of Smelyanskiy's table 4: all operations over those on the elimination
// tree's longest path. For the factorization and then for a solve, it is first with each column
// serial (level 1) and then with only the true dependencies (all levels).
func inherent(tree *order.Tree) [4]float64 {
	factor := func(count float64) float64 { return count * count }
	solve := func(count float64) float64 { return 2*count - 1 }
	return [4]float64{
		parallelism(tree, factor, factor),
		parallelism(tree, factor, func(count float64) float64 { return min(factor(count), factorChain) }),
		parallelism(tree, solve, solve),
		parallelism(tree, solve, func(count float64) float64 { return min(solve(count), solveChain) }),
	}
}

// parallelism takes a column's work, and the serial part of it, as functions of its entries.
func parallelism(tree *order.Tree, work, serial func(count float64) float64) float64 {
	var total, longest float64
	below := make([]float64, len(tree.Parent))
	for j, parent := range tree.Parent {
		count := float64(tree.Counts[j])
		path := below[j] + serial(count)
		total, longest = total+work(count), max(longest, path)
		if parent >= 0 {
			below[parent] = max(below[parent], path)
		}
	}
	return total / longest
}
