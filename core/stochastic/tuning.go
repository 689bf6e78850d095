package stochastic

import "time"

// A stream is taken in runs of at most so many scenarios, and changes: 32 MiB of them.
const longestRun, runChanges = 1 << 15, 1 << 21

const (
	logInterval = 2 * time.Second
	confidence  = 0.95
	// A decision may break its own rows and bounds by this much, or by a hundred times the tolerance if that is more,
	// relative to their terms: one that was written with seven digits is still taken.
	roundedDecision = 1e-6
	// levelRounding keeps a sum of probabilities that is the level but for rounding from missing it.
	levelRounding   = 1e-12
	namedInReason   = 5 // infeasible scenarios
	scenariosInTask = 1024
	// From this weight on, a scenario outside the tail counts so little that a solve does not find its best recourse.
	repricedWeight = 0.99
	// Scenarios are chosen from among this many, or from candidatesPerChoice times their number if that is more.
	leastCandidates, candidatesPerChoice = 2000, 2
)

// The purposes for which samples are drawn, each from streams of its own.
const (
	forSpread = 1 + iota
	forBound
	forCandidate
)
