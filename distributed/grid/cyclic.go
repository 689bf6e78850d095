package grid

// Cyclic deals indices in blocks to the parts 0 to Parts−1 in turn, starting with part First.
// A part numbers its own indices from zero, in ascending order.
type Cyclic struct{ Block, Parts, First int }

// Owner returns the part that holds index i.
func (c Cyclic) Owner(i int) int { return (i/c.Block + c.First) % c.Parts }

// Local returns the number that index i has in its part.
func (c Cyclic) Local(i int) int { return i/c.Block/c.Parts*c.Block + i%c.Block }

// Global returns the index that has the given number in a part.
func (c Cyclic) Global(part, local int) int {
	return (local/c.Block*c.Parts+c.turn(part))*c.Block + local%c.Block
}

// Count returns how many indices below n a part holds, which is also its number for the first
// that is not below n. Parts beyond the last hold none.
func (c Cyclic) Count(part, n int) int {
	if part >= c.Parts {
		return 0
	}
	blocks := n / c.Block
	count := blocks / c.Parts * c.Block
	if turn, dealt := c.turn(part), blocks%c.Parts; turn < dealt {
		count += c.Block
	} else if turn == dealt {
		count += n % c.Block
	}
	return count
}

// turn returns how many parts get a block before this one does.
func (c Cyclic) turn(part int) int { return (part - c.First + c.Parts) % c.Parts }
