package ldl

import (
	"cmp"
	"slices"

	"cantle/core/linalg/order"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// Merging a supernode into its parent stores zeros, which every solve must read. It saves the
// fixed cost of a panel, and one scattered access for each of the child's rows.
const (
	zerosPerPanel = 8
	rowsPerZero   = 2
)

// supernode is a node of the tree of supernodes.
type supernode struct {
	width, below int32
	parent       int32 // −1 at a root
}

// forest is a postordered tree of supernodes, each a run of positions.
type forest struct {
	nodes []supernode
	perm  []int32 // the original index of each position
	// leads marks the positions at which a run of columns with exactly one pattern begins.
	leads []bool
}

// findSupernodes groups the columns into relaxed supernodes. It changes the tree's order only
// to another in which every column precedes its parent, and so has the same fill. The forest is
// empty if w was stopped.
func findSupernodes(w *task.Worker, tree *order.Tree, partner []int32) forest {
	exact, firsts := exactSupernodes(tree, partner)
	if w.Err() != nil {
		return forest{}
	}
	nodes := slices.Clone(exact)
	host := amalgamate(nodes)
	if w.Err() != nil {
		return forest{}
	}
	number, merged := postorder(nodes, host)

	next := make([]int32, len(merged)+1)
	for s, node := range merged {
		next[s+1] = next[s] + node.width
	}
	f := forest{nodes: merged, perm: slices.Clone(tree.Perm), leads: make([]bool, len(tree.Perm))}
	for s, node := range exact {
		at := &next[number[host[s]]]
		f.leads[*at] = true
		*at += int32(copy(f.perm[*at:], tree.Perm[firsts[s]:firsts[s]+node.width]))
	}
	return f
}

// exactSupernodes returns the longest runs of columns that share a pattern or are partners,
// and the first column of each.
func exactSupernodes(tree *order.Tree, partner []int32) (nodes []supernode, firsts []int32) {
	n := int32(len(tree.Perm) - tree.Border)
	nodeOf := make([]int32, n)
	nodes, firsts = make([]supernode, 0, n), make([]int32, 0, n)
	for j := range n {
		continues := j > 0 && tree.Parent[j-1] == j &&
			(tree.Counts[j-1] == tree.Counts[j]+1 || partner != nil && partner[tree.Perm[j-1]] == tree.Perm[j])
		if !continues {
			nodes, firsts = append(nodes, supernode{}), append(firsts, j)
		}
		node := &nodes[len(nodes)-1]
		node.width, node.below, node.parent = node.width+1, int32(tree.Counts[j])-1, tree.Parent[j]
		nodeOf[j] = int32(len(nodes) - 1)
	}
	for s := range nodes {
		if column := nodes[s].parent; column >= 0 && column < n {
			nodes[s].parent = nodeOf[column]
		} else {
			nodes[s].parent = -1
		}
	}
	return nodes, firsts
}

// amalgamate merges supernodes into their parents where that costs few zeros, widening the
// parents. It returns the surviving node that holds each node.
func amalgamate(nodes []supernode) (host []int32) {
	host = make([]int32, len(nodes))
	start, children := childLists(len(nodes), func(s int) int32 { return nodes[s].parent })
	for s := range nodes {
		host[s] = int32(s)
		parent, candidates := &nodes[s], children[start[s]:start[s+1]]
		slices.SortFunc(candidates, func(a, b int32) int { return cmp.Or(cmp.Compare(nodes[b].below, nodes[a].below), cmp.Compare(a, b)) })
		for _, c := range candidates {
			child := nodes[c]
			zeros := int64(child.width) * int64(parent.width+parent.below-child.below)
			if zeros <= zerosPerPanel+int64(child.below)/rowsPerZero {
				parent.width += child.width
				host[c] = int32(s)
			}
		}
	}
	for s := len(nodes) - 1; s >= 0; s-- {
		host[s] = host[host[s]]
	}
	return host
}

// postorder numbers the surviving nodes so that each subtree is a run, and returns them in that order.
func postorder(nodes []supernode, host []int32) (number []int32, merged []supernode) {
	size, survivors := make([]int32, len(nodes)), int32(0)
	for s, node := range nodes {
		if host[s] == int32(s) {
			survivors++
			if size[s]++; node.parent >= 0 {
				size[host[node.parent]] += size[s]
			}
		}
	}
	number, merged = make([]int32, len(nodes)), make([]supernode, survivors)
	free := make([]int32, len(nodes)) // the end of the numbers that a node has left for its children
	for s := len(nodes) - 1; s >= 0; s-- {
		if host[s] != int32(s) {
			continue
		}
		node, end := nodes[s], &survivors
		if node.parent >= 0 {
			end, node.parent = &free[host[node.parent]], number[host[node.parent]]
		}
		number[s], free[s] = *end-1, *end-1
		*end -= size[s]
		merged[number[s]] = node
	}
	return number, merged
}

// childLists inverts a parent relation: the children of s are children[start[s]:start[s+1]], ascending.
func childLists(n int, parent func(s int) int32) (start, children []int32) {
	start = make([]int32, n+2)
	for s := range n {
		if p := parent(s); p >= 0 {
			start[p+2]++
		}
	}
	arrays.Accumulate(start[1 : n+2])
	children = make([]int32, start[n+1])
	for s := range n {
		if p := parent(s); p >= 0 {
			children[start[p+1]] = int32(s)
			start[p+1]++
		}
	}
	return start[:n+1], children
}
