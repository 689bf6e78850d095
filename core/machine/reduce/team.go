package reduce

import "cantle/core/machine/memory"

// Team is a Reducer with this process's number in it.
type Team struct {
	Reducer
	Rank int
}

// Place returns how many things the lower ranks have, and how many all have.
func (t Team) Place(own int) (first, total int) {
	counts := make([]float64, t.Size())
	counts[t.Rank] = float64(own)
	t.Sum(counts)
	for rank, count := range counts {
		if total += int(count); rank < t.Rank {
			first = total
		}
	}
	return first, total
}

// Join returns all ranks' vectors end to end, on the Go heap. One process gets its own.
func (t Team) Join(arena *memory.Arena, own []float64) ([]float64, error) {
	if t.Size() == 1 {
		return own, nil
	}
	first, total := t.Place(len(own))
	if err := t.Agree(arena.Check(8 * int64(total))); err != nil {
		return nil, err
	}
	all := make([]float64, total)
	copy(all[first:], own)
	t.Sum(all)
	return all, nil
}
