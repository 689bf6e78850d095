package model

import (
	"sort"
	"strconv"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// bytesPerName covers a name's string and its entry in the table that keeps names distinct, but not its text.
const bytesPerName = 80

// Names names the columns or the rows of a problem in the order of a solution, without storing
// them. A scenario's are followed by @ and the scenario's name or number. Where the problem has
// none, columns are x0, x1, … and rows r0, r1, … within their block.
type Names struct {
	problem *Problem
	starts  []int
	letter  byte
	of      func(*Block) []string
}

// ColumnNames returns the names of x and z.
func (p *Problem) ColumnNames() Names {
	starts, _ := p.Offsets()
	return Names{p, starts, 'x', func(b *Block) []string { return b.ColumnNames }}
}

// RowNames returns the names of y.
func (p *Problem) RowNames() Names {
	_, starts := p.Offsets()
	return Names{p, starts, 'r', func(b *Block) []string { return b.RowNames }}
}

// Len returns the number of names.
func (n Names) Len() int { return n.starts[len(n.starts)-1] }

// At returns name k.
func (n Names) At(k int) string { return string(n.Append(nil, k)) }

// Append appends name k to text.
func (n Names) Append(text []byte, k int) []byte {
	if k < n.starts[0] {
		return n.appendOwn(text, n.problem.First, k)
	}
	i := sort.SearchInts(n.starts, k+1) - 1
	text = append(n.appendOwn(text, n.problem.Scenarios[i].Base, k-n.starts[i]), '@')
	if i < len(n.problem.ScenarioNames) {
		return append(text, n.problem.ScenarioNames[i]...)
	}
	return strconv.AppendInt(text, int64(i), 10)
}

func (n Names) appendOwn(text []byte, b *Block, k int) []byte {
	if names := n.of(b); k < len(names) && names[k] != "" {
		return append(text, names[k]...)
	}
	return strconv.AppendInt(append(text, n.letter), int64(k), 10)
}

// Distinct returns all names. One that repeats an earlier one gets ~ and a number appended.
func (n Names) Distinct(w *task.Worker, arena *memory.Arena) ([]string, error) {
	forecast, bytes := memory.Forecast{Arena: arena}, int64(n.Len())*bytesPerName
	if err := forecast.Need(bytes); err != nil {
		return nil, err
	}
	// A table of the final size would be made in one long step.
	names, taken := make([]string, n.Len()), make(map[string]struct{}, min(n.Len(), pollWork))
	var repeats []int
	var text []byte
	for k := range names {
		text = n.Append(text[:0], k)
		bytes += int64(len(text))
		if err := forecast.Need(bytes); err != nil {
			return nil, err
		}
		if k%pollWork == 0 && w.Err() != nil {
			return nil, w.Err()
		}
		names[k] = string(text)
		before := len(taken)
		if taken[names[k]] = struct{}{}; len(taken) == before {
			repeats = append(repeats, k)
		}
	}
	for _, k := range repeats {
		for clash := true; clash; _, clash = taken[names[k]] {
			names[k] += "~" + strconv.Itoa(k)
		}
		taken[names[k]] = struct{}{}
	}
	return names, nil
}
