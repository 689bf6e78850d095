package ldl

import "cantle/core/machine/arrays"

// cutRuns cuts a postordered forest into runs of nodes that each make one task, and returns
// the first node of each run, then the number of nodes. Small subtrees are never split, and
// are merged with their neighbours until a run has grain work. A node for which alone holds
// is a run by itself. No run reaches from one large subtree into another that is independent.
func cutRuns(parent []int32, work []float64, grain float64, alone func(node int) bool) []int32 {
	n := len(parent)
	subtree, large := make([]float64, n), make([]bool, n)
	for s, p := range parent {
		subtree[s] += work[s]
		large[s] = large[s] || subtree[s] >= grain || alone(s)
		if p >= 0 {
			subtree[p] += subtree[s]
			large[p] = large[p] || large[s]
		}
	}
	owner := make([]int32, n) // the nearest large node on the way to the root, or −1
	for s := n - 1; s >= 0; s-- {
		switch {
		case large[s]:
			owner[s] = int32(s)
		case parent[s] >= 0:
			owner[s] = owner[parent[s]]
		default:
			owner[s] = -1
		}
	}
	starts, sum := []int32{0}, 0.0
	for s, p := range parent {
		sum += work[s]
		if p >= 0 && !large[p] {
			continue
		}
		if s == n-1 || sum >= grain || owner[s+1] != p || alone(s) || alone(s+1) {
			starts, sum = append(starts, int32(s+1)), 0
		}
	}
	return starts
}

// runChildren returns, for each run, the earlier runs that hold a child of one of its nodes,
// ascending, and the run of each node.
func runChildren(parent, starts []int32) (children [][]int32, runOf []int32) {
	children, runOf = make([][]int32, len(starts)-1), make([]int32, len(parent))
	for r := range children {
		arrays.Fill(runOf[starts[r]:starts[r+1]], int32(r))
	}
	for s, p := range parent {
		if p < 0 || runOf[p] == runOf[s] {
			continue
		}
		if list := children[runOf[p]]; len(list) == 0 || list[len(list)-1] != runOf[s] {
			children[runOf[p]] = append(list, runOf[s])
		}
	}
	return children, runOf
}
