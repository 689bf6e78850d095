package structure

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
)

// A scenario tree falls apart beyond a level of the wave, wherever that began. If it began at the root it has
// entered all branches alike, so what lies beyond is alike too, however skewed the level. The branches are found by
// joining the wave's vertices from the last, and go by their positions in it.

// cutTree makes pieces of the branches of the component that the wave lies in, if that is a tree.
func (s *slicer) cutTree() bool {
	if s.depth() > 0 && s.queue[0] < s.columns { // as a search for a chain leaves it
		s.beginBeside([]int32{s.queue[0]})
	}
	s.spread(math.MaxInt, 0)
	level, _, root := s.branchLevel()
	if level == 0 {
		return false
	}
	s.beginBeside([]int32{root})
	s.spread(math.MaxInt, 0)
	level, largest, _ := s.branchLevel()
	if level == 0 {
		return false
	}
	var trunk []int32
	for k := range s.joinColumns {
		if k < s.starts[level] {
			trunk = append(trunk, int32(k))
		} else {
			s.join(k)
		}
	}
	least := int32(max(largest/unlikeSize, 2))
	s.straighten(trunk, least)
	pieces := map[int32]int32{}
	for k, v := range s.queue {
		label, root := int32(shared), s.sets.find(int32(k))
		if v < s.columns && -s.sets[root] >= least {
			if label = pieces[root]; label == 0 {
				s.pieces++
				label, pieces[root] = s.pieces, s.pieces
			}
		}
		s.take(v, label)
	}
	s.found.trees++
	return true
}

// straighten lets the branches, the sets of at least the given size, take the columns of the trunk up to
// those that join two of them. All grow at once, so that they stay alike.
func (s *slicer) straighten(trunk []int32, least int32) {
	var taken []int32
	for range widestSkew {
		taken = taken[:0]
		trunk = slices.DeleteFunc(trunk, func(k int32) bool {
			branches := s.gatherSets(int(k), least)
			if branches == 1 {
				taken = append(taken, k)
			}
			return branches > 0
		})
		if len(taken) == 0 || s.w.Err() != nil {
			return
		}
		for _, k := range taken {
			if s.gatherSets(int(k), least) == 1 {
				s.sets.uniteAll(s.roots, nil)
			}
		}
	}
}

// join unites a column with its rows, and returns the size of their set.
func (s *slicer) join(position int) int {
	s.gatherSets(position, 0)
	return s.sets.uniteAll(s.roots, nil)
}

// joinColumns makes each vertex a set, and then yields the columns from the last.
func (s *slicer) joinColumns(yield func(position int) bool) {
	s.sets = arrays.Fill(resized(s.sets, len(s.queue)), -1)
	for level := s.depth()&^1 - 1; level > 0 && s.w.Err() == nil; level -= 2 {
		for k := s.starts[level+1] - 1; k >= s.starts[level]; k-- {
			if (s.starts[level+1]-1-k)%fetchAhead == 0 {
				s.fetch(s.queue[max(k+1-fetchAhead, s.starts[level]) : k+1])
			}
			if !yield(k) {
				return
			}
		}
	}
}

// gatherSets lists in s.roots the sets of a column and its rows. It returns how many have at least the given size, up to 2.
func (s *slicer) gatherSets(position int, size int32) (large int) {
	s.roots = append(s.roots[:0], int32(position))
	rows, offset := s.neighbours(s.queue[position])
	first := int32(-1)
	for _, row := range rows {
		if at := s.at[row+offset]; at >= 0 {
			root := s.sets.find(at)
			if s.roots = append(s.roots, root); -s.sets[root] >= size && root != first {
				first, large = root, min(large+1, 2)
			}
		}
	}
	return large
}

// branchLevel returns the level of rows beyond which the branches are predicted to be cheapest, or 0 if they are
// too few everywhere, and the size of the largest there. It also returns the column at which half of the
// vertices come together, which in a tree is one of the root's.
func (s *slicer) branchLevel() (best, size int, joint int32) {
	vertices, level, largest, least := len(s.queue), s.depth()&^1-1, 1, math.Inf(1)
	for k := range s.joinColumns {
		if largest = max(largest, s.join(k)); 2*largest > vertices {
			return best, size, s.queue[k]
		}
		if k < s.starts[level] {
			level -= 2
		}
		if k > s.starts[level] {
			continue
		}
		beyond := vertices - s.starts[level-1]
		if count := beyond / largest; level > 1 && float64(beyond) >= branchShare*float64(vertices) && count >= kernel.LeastInLanes {
			if cost := s.blocksCost(vertices, count, 1, perBranch); cost < least {
				best, size, least = level-1, largest, cost
			}
		}
	}
	return 0, 0, 0
}
