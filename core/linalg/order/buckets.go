package order

import "math/bits"

// scoreBits is the precision to which scores are told apart. Finer buckets do not lessen the fill.
const scoreBits = 9

// bucketOf maps scores to buckets monotonically, as a floating-point format would.
func bucketOf(score int64) int32 {
	shift := max(bits.Len64(uint64(score))-scoreBits, 0)
	return int32(shift<<(scoreBits-1)) + int32(score>>shift)
}

// buckets is a priority queue of vertices. Among equals, the last in is the first out.
type buckets struct {
	head     []int32
	occupied []uint64 // a bit for each bucket, set at least where it has a vertex
	lowest   int      // the words of occupied before this one are zero
	links    []link
}

type link struct{ next, previous, bucket int32 }

func (b *buckets) reset(vertices int, maxScore int64) {
	count := int(bucketOf(maxScore)) + 1
	b.head = refill(b.head, count, none)
	b.occupied = refill(b.occupied, count/64+1, 0)
	b.links = resize(b.links, vertices)
	b.lowest = 0
}

func (b *buckets) insert(v int32, score int64) {
	bucket := bucketOf(score)
	next := b.head[bucket]
	b.links[v] = link{next: next, previous: none, bucket: bucket}
	b.head[bucket] = v
	if next != none {
		b.links[next].previous = v
		return
	}
	b.occupied[bucket>>6] |= 1 << (bucket & 63)
	b.lowest = min(b.lowest, int(bucket>>6))
}

func (b *buckets) remove(v int32) {
	l := b.links[v]
	if l.next != none {
		b.links[l.next].previous = l.previous
	}
	if l.previous != none {
		b.links[l.previous].next = l.next
	} else {
		b.head[l.bucket] = l.next
	}
}

// pop removes and returns a vertex of the lowest score, or none.
func (b *buckets) pop() int32 {
	for ; b.lowest < len(b.occupied); b.lowest++ {
		for word := &b.occupied[b.lowest]; *word != 0; *word &= *word - 1 {
			if v := b.head[b.lowest<<6+bits.TrailingZeros64(*word)]; v != none {
				b.remove(v)
				return v
			}
		}
	}
	return none
}

// clear empties the queue.
func (b *buckets) clear() {
	for k := b.lowest; k < len(b.occupied); k++ {
		for word := b.occupied[k]; word != 0; word &= word - 1 {
			b.head[k<<6+bits.TrailingZeros64(word)] = none
		}
		b.occupied[k] = 0
	}
	b.lowest = len(b.occupied)
}
