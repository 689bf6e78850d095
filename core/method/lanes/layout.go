package lanes

import (
	"cantle/core/machine/task"
)

// layout gives each pivot its turn in the factorization, and its column a place in a stack.
// A supernode is opened before its descendants, which update it, and is dropped once it has been
// factored and stored. So the stack holds one path of the tree.
type layout struct {
	turn           []int32  // of each index of the tree; the border's follow the pivots'
	parent, counts []int32  // by turn; parent is −1 at a root
	signs          []int8   // by turn
	filled         []column // by turn
	steps          []step
	pivots         int32
	stack          int // the greatest height, in Lanes
	scriptWords    int // in all scripts, at most
}

// column is a column of the factor while it is being made. Its entries are adjacent.
type column struct {
	rows          []int32 // turns, from the diagonal on
	start         int32
	head          int32 // the first turn of its supernode, whose rows from here on it shares
	opener, taker int32 // the steps that assemble and eliminate it
}

func newLayout(f *forest) *layout {
	n := len(f.Parent)
	l := &layout{turn: make([]int32, len(f.Perm)), parent: make([]int32, n), counts: make([]int32, n), filled: make([]column, len(f.Perm))}
	l.steps = []step{{}} // opens the border's columns, which lie above the stack
	l.layBelow(f, int32(n), 0)
	for j := int32(n); int(j) < len(l.turn); j++ {
		l.turn[j], l.filled[j].head = j, j
	}
	for j, parent := range f.Parent {
		if parent >= 0 {
			parent = l.turn[parent]
		}
		l.parent[l.turn[j]], l.counts[l.turn[j]] = parent, f.Counts[j]
	}
	return l
}

func (l *layout) addStep(s step) int32 {
	l.steps, l.stack = append(l.steps, s), max(l.stack, s.hi)
	return int32(len(l.steps) - 1)
}

// layBelow lays out the descendants of a supernode, from the given height of the stack.
func (l *layout) layBelow(f *forest, supernode int32, height int) {
	for roots := f.scripted[supernode]; len(roots) > 0; {
		top, own := height, int32(len(l.steps))
		for ; len(roots) > 0 && top-height < scriptedLanes; roots = roots[1:] {
			for j := roots[0] - f.size[roots[0]] + 1; j <= roots[0]; j++ {
				l.take(j, column{start: int32(top), head: l.pivots, opener: own, taker: own})
				top += int(f.Counts[j])
				l.scriptWords += scriptWords(int(f.Counts[j]))
			}
		}
		l.addStep(step{lo: height, hi: top})
	}
	for _, child := range f.children[supernode] {
		l.laySupernode(f, child, height)
	}
}

func (l *layout) laySupernode(f *forest, supernode int32, height int) {
	members, below := f.members[supernode], int(f.Counts[supernode]-1)
	n := len(members)
	top := height + n*(n+1)/2 + n*below
	opener := l.addStep(step{lo: height, hi: top})
	l.layBelow(f, supernode, top)
	head, width, taker := l.pivots, task.Pieces(n, task.Pieces(n, panelWidth(below+n/2))), int32(0)
	for k, j := range members {
		if k%width == 0 {
			taker = l.addStep(step{panel: &panel{first: l.pivots, width: int32(min(width, n-k))}})
		}
		l.take(j, column{start: int32(height), head: head, opener: opener, taker: taker})
		height += n - k + below
		l.scriptWords += scriptWords(width - k%width)
	}
}

// take gives index j of the tree the next turn.
func (l *layout) take(j int32, c column) {
	l.turn[j], l.filled[l.pivots] = l.pivots, c
	l.pivots++
}

func scriptWords(count int) int { return count*(count+1)/2 + 3 }
