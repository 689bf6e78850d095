package model

// Share says which part of a problem without scenarios a rank holds.
type Share int

// The parts. Ranks' own columns or rows follow each other in rank order.
const (
	Whole      Share = iota
	OwnColumns       // with every row
	OwnRows          // with every column
)
