package lanes

import "cantle/core/machine/kernel"

// What runs in lanes, and how it is stored.
const (
	longestCondensed = 32 // a condensed column is spelt out as the products of its pairs of entries, so it must be short
	// Where an entry's column is longer than this on average, a group's fronts are far larger than
	// the cache, and take as much memory again as its factor.
	longestInLanes = 500
	// The factors of a class are written past the cache if they would not stay in it anyway, unless
	// they are short: then a prefetch reaches from one into the next.
	cachedEntries = 1 << 20
	shortFactor   = 256
	pollLanes     = 1 << 18 // a solve takes about a millisecond for pollLanes entries
	// borderShare is the share of the border's rows, in the columns that have any, from which they
	// are not stored. It is below a half because a second sweep finds much in the cache.
	borderShare = 0.3
	// Summing the lanes' Schur complements on their pattern takes two Lanes for an entry, and so
	// more than a dense triangle of numbers unless that has denseRatio times the entries.
	denseRatio = 2 * kernel.Lanes
	// scriptedLanes is the size at which a step takes no more scripted subtrees, so that they are
	// still in the cache when they have been assembled.
	scriptedLanes = 2048
	cachedWindow  = 1024 // how many rows are sorted by length together where the results are in the cache
)

// The cycles that the parts of a factorization take, by which columns are joined into supernodes.
const (
	tileProduct     = 0.5 // a multiply-add in a register tile
	tileUpdate      = 2.0 // adding an entry of a tile to its target
	panelEntry      = 4.0 // clearing and packing an entry
	panelRow        = 20.0
	panelOverhead   = 200.0
	scriptProduct   = 1.5
	scriptEntry     = 5.0
	longestScripted = 32 // bounds a scripted column, whose script grows with the square of its length
)
