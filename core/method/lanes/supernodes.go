package lanes

import (
	"math"

	"cantle/core/linalg/order"
	"cantle/core/machine/kernel"
)

// forest is the elimination tree, cut into supernodes that are factored by panels, and subtrees
// of short columns below those, which are factored by script. Its indices are the tree's.
type forest struct {
	*order.Tree
	size []int32 // of each subtree
	// A supernode goes by its last column, and the border by the number of pivots.
	members, children, scripted map[int32][]int32
}

// panelWidth balances the updates of so many rows, which each panel repeats, against the slower
// work on a panel's own columns.
func panelWidth(rows int) int {
	const least, balance = 12, 5
	return min(max(int(math.Sqrt(balance*float64(rows))), least), kernel.MaxPanelWidth)
}

// panelCost is the work on a supernode of the given width, with so many rows below it.
func panelCost(width, below int32) float64 {
	w, b := float64(width), float64(below)
	return tileProduct*w*(b*b/2+b*w/2+w*w/6) + tileUpdate*b*b/2*max(1, w/float64(panelWidth(int(below+width/2)))) + panelEntry*w*(b+w/2) + panelRow*b
}

func scriptCost(count int32) float64 {
	c := float64(count)
	return scriptProduct*c*c/2 + scriptEntry*c
}

func newForest(t *order.Tree) *forest {
	n := int32(len(t.Parent))
	f := &forest{Tree: t, size: make([]int32, n), members: map[int32][]int32{}, children: map[int32][]int32{}, scripted: map[int32][]int32{}}
	last, byPanels := f.amalgamate()
	for j := n - 1; j >= 0; j-- {
		last[j] = last[last[j]]
	}
	for j := range n {
		above := n
		if t.Parent[j] >= 0 {
			above = last[t.Parent[j]]
		}
		switch {
		case byPanels[last[j]]:
			if f.members[last[j]] = append(f.members[last[j]], j); last[j] == j {
				f.children[above] = append(f.children[above], j)
			}
		case above == n || byPanels[above]:
			f.scripted[above] = append(f.scripted[above], j)
		}
	}
	return f
}

// amalgamate lets each column absorb the supernodes of its children where the zeros cost less
// than the updates that are saved. It returns what each column joined, which may be itself,
// and whether the supernode that ends there is worth panels. All above one that is, are too.
func (f *forest) amalgamate() (joined []int32, byPanels []bool) {
	n := len(f.Parent)
	joined, byPanels = make([]int32, n), make([]bool, n)
	width, scripted := make([]int32, n), make([]float64, n)
	for j := range int32(n) {
		below := f.Counts[j] - 1
		joined[j], f.size[j], width[j], scripted[j], byPanels[j] = j, 1, 1, scriptCost(f.Counts[j]), below > longestScripted
		for c := j - 1; c >= 0 && f.Parent[c] == j; c -= f.size[c] {
			f.size[j] += f.size[c]
			own, script := panelCost(width[c], f.Counts[c]-1), scripted[c]
			exact := width[j] == 1 && f.Counts[c] == f.Counts[j]+1
			if exact || panelCost(width[j]+width[c], below) <= panelCost(width[j], below)+own {
				joined[c], width[j], scripted[j] = j, width[j]+width[c], scripted[j]+script
			} else if own+panelOverhead < script {
				byPanels[c] = true
			}
			byPanels[j] = byPanels[j] || byPanels[c]
		}
		if f.Parent[j] < 0 && panelCost(width[j], below)+panelOverhead < scripted[j] {
			byPanels[j] = true
		}
	}
	return joined, byPanels
}
