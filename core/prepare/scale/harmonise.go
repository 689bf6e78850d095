package scale

import (
	"slices"

	simd "cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// maxHarmonised is the most, in binary orders, by which a factor is changed to agree with others.
const maxHarmonised = 4

// harmonise gives small classes with one pattern the means of their factors, where those are near their
// own. Entries that they have in common then stay so, and lanes store them once.
func harmonise(w *task.Worker, classes []model.Class, blocks []*block) {
	var groups [][]int
	number := map[uint64]int{}
	for k, c := range classes {
		if len(c.Members) >= simd.Lanes {
			continue
		}
		hash := c.Base.A.PatternHash()
		if g, known := number[hash]; !known {
			number[hash], groups = len(groups), append(groups, []int{k})
		} else if c.Base.A.SamePattern(classes[groups[g][0]].Base.A) {
			groups[g] = append(groups[g], k)
		}
	}
	groups = slices.DeleteFunc(groups, func(group []int) bool { return len(group) < 2 })
	w.For(2*len(groups), func(_ *task.Worker, job int) {
		var factors [][]int32
		for _, k := range groups[job/2] {
			factors = append(factors, [...]*axis{blocks[k].column, blocks[k].row}[job%2].factor)
		}
		towardsMeans(factors)
	})
}

func towardsMeans(factors [][]int32) {
	sums := make([]int64, len(factors[0]))
	for _, own := range factors {
		for k, factor := range own {
			sums[k] += int64(factor)
		}
	}
	for k := range sums {
		sums[k] /= int64(len(factors))
	}
	for _, own := range factors {
		for k, factor := range own {
			if mean := int32(sums[k]); max(mean-factor, factor-mean) <= maxHarmonised*one {
				own[k] = mean
			}
		}
	}
}
