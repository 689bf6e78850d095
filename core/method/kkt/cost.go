package kkt

import "cantle/core/machine/kernel"

// isSafeChoice reports whether the augmented system, unordered as yet, has no prospect of being
// cheaper than the normal equations f by the handicap.
func (f *Form) isSafeChoice() bool {
	return f.cost() <= f.safeCost() ||
		float64(f.Lower.Entries()) <= mildGrowth*f.augmentedEntries() && f.condensingCost() <= f.cost()*(1-1.0/augmentedHandicap)
}

func (m *Matrix) augmentedEntries() float64 { return float64(m.Entries()/2 + m.Order()) }

// safeCost is the cost that an augmented system without any fill would beat by the handicap.
func (m *Matrix) safeCost() float64 {
	return augmentedHandicap * kernel.FlopsPerEntry * m.augmentedEntries()
}

// excessiveCost returns a lower bound on the cost of the normal equations that condense the columns
// up to the given length, if it is plain without forming them that they are no safe choice, and else 0.
func (m *Matrix) excessiveCost(lengths []int, limit int) float64 {
	work := 0.0
	for _, length := range lengths {
		if length <= limit {
			work += columnCost(max(length, 0))
		}
	}
	if work <= m.safeCost() {
		return 0
	}
	entries := 0.0
	for i := m.Columns; i < m.Interior(); i++ {
		neighbours := 0 // at least the other rows of any condensed column, which may hold Q's diagonal too
		for _, j := range m.Pattern(i) {
			if int(j) < m.Columns && lengths[j] <= limit {
				neighbours = max(neighbours, lengths[j]-2)
			}
		}
		entries += float64(neighbours) / 2
	}
	if entries <= mildGrowth*m.augmentedEntries() {
		return 0
	}
	return work + kernel.FlopsPerEntry*entries + entries*entries/float64(m.Interior()) // as if all columns were equal
}

// columnCost is an iteration's work on a condensed column.
func columnCost(length int) float64 {
	return float64(length) * (20*float64(length) + kernel.FlopsPerEntry)
}

// cost predicts one iteration's work, in dense operations.
func (f *Form) cost() float64 {
	return f.Tree.Flops() + kernel.FlopsPerEntry*float64(f.Tree.Entries()) + f.condensingCost()
}

// condensingCost is the part of cost that goes to the condensed columns.
func (f *Form) condensingCost() (work float64) {
	for j := range f.Columns {
		if f.Position[j] < 0 {
			work += columnCost(len(f.Pattern(j)))
		}
	}
	return work
}

// Work is the predicted work of an iteration's linear algebra.
type Work struct {
	Flops    float64 // of the factorization
	Entries  float64 // of the factors
	Streamed float64 // other numbers that a search direction reads: matrix entries and vectors
}

// Add adds count times other.
func (k *Work) Add(other Work, count float64) {
	k.Flops += count * other.Flops
	k.Entries += count * other.Entries
	k.Streamed += count * other.Streamed
}

// SolvesPerFactor returns the cost of a factorization in search directions.
func (k Work) SolvesPerFactor() float64 {
	return (k.Flops/flopsPerNumber + overheadsPerEntry*k.Entries + k.Streamed) / (2*k.Entries + 2*k.Streamed + 1)
}
