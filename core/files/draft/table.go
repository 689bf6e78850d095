package draft

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
)

const (
	// shortName is the longest name that is its own key. Fixed MPS has no longer ones.
	shortName = 8
	minSlots  = 64
	// pollNames is how many names are indexed between two looks for a stop.
	pollNames = 4096
	// goldenRatio is 2⁶⁴/φ, the multiplier of Fibonacci hashing.
	goldenRatio = 0x9e3779b97f4a7c15
)

// Table numbers names in order of arrival. Unlike a map, it holds no pointer per name, and
// finds a short name with one cache miss. Its zero value is empty.
type Table struct {
	text  []byte // all names, end to end
	ends  []int
	slots []nameSlot // open addressing, at most half full
	seed  maphash.Seed
}

type nameSlot struct {
	key    uint64 // a short name's bytes, or a long one's hash
	length int32  // 0 in a free slot
	number int32
}

// Len returns the number of names.
func (t *Table) Len() int { return len(t.ends) }

// Name returns the text of a name, which the caller must not change.
func (t *Table) Name(number int) []byte {
	if number == 0 {
		return t.text[:t.ends[0]]
	}
	return t.text[t.ends[number-1]:t.ends[number]]
}

func (t *Table) key(name []byte) uint64 {
	if len(name) > shortName {
		return maphash.Bytes(t.seed, name)
	}
	if cap(name) >= shortName {
		return binary.LittleEndian.Uint64(name[:shortName]) & (1<<(8*len(name)) - 1)
	}
	var padded [shortName]byte
	copy(padded[:], name)
	return binary.LittleEndian.Uint64(padded[:])
}

func (t *Table) home(key uint64) int {
	high, low := bits.Mul64(key, goldenRatio)
	return int((high ^ low) * goldenRatio >> bits.LeadingZeros64(uint64(len(t.slots)-1)))
}

// Find returns the number of name, or −1.
func (t *Table) Find(name []byte) int {
	if len(t.slots) == 0 {
		return -1
	}
	key := t.key(name)
	for at := t.home(key); t.slots[at].length != 0; at = (at + 1) & (len(t.slots) - 1) {
		slot := &t.slots[at]
		if slot.key == key && int(slot.length) == len(name) &&
			(len(name) <= shortName || bytes.Equal(t.Name(int(slot.number)), name)) {
			return int(slot.number)
		}
	}
	return -1
}

// Add enters a name that is new and not empty, and returns its number.
func (t *Table) Add(name []byte) int {
	if len(t.slots) == 0 {
		t.slots, t.seed = make([]nameSlot, minSlots), maphash.MakeSeed()
	}
	if old := t.slots; 2*t.Len() >= len(old) {
		t.slots = make([]nameSlot, 2*len(old))
		for _, slot := range old {
			if slot.length != 0 {
				t.place(slot)
			}
		}
	}
	t.enter(name, t.Len())
	return t.Append(name)
}

// Append numbers a name that is not empty, and may be a repeat. Find and Add must then wait for Index.
func (t *Table) Append(name []byte) int {
	if len(name) > cap(t.text)-len(t.text) {
		t.text = slices.Grow(t.text, len(t.text)+len(name))
	}
	t.text = append(t.text, name...)
	Push(&t.ends, len(t.text))
	return t.Len() - 1
}

// Index lets Find see the appended names, in one table of the right size. It passes repeated the
// number of each that an earlier one has too, and gives up with the error of stopped.
func (t *Table) Index(stopped func() error, repeated func(number int)) error {
	t.slots, t.seed = make([]nameSlot, max(minSlots, 2<<bits.Len(uint(t.Len())))), maphash.MakeSeed()
	for number := range t.Len() {
		if number%pollNames == 0 && stopped() != nil {
			return stopped()
		}
		if name := t.Name(number); t.Find(name) >= 0 {
			repeated(number)
		} else {
			t.enter(name, number)
		}
	}
	return nil
}

func (t *Table) enter(name []byte, number int) {
	t.place(nameSlot{key: t.key(name), length: int32(len(name)), number: int32(number)})
}

func (t *Table) place(slot nameSlot) {
	at := t.home(slot.key)
	for t.slots[at].length != 0 {
		at = (at + 1) & (len(t.slots) - 1)
	}
	t.slots[at] = slot
}

// Strings returns all names, as pieces of one allocation.
func (t *Table) Strings() []string {
	text, names, start := string(t.text), make([]string, t.Len()), 0
	for number, end := range t.ends {
		names[number], start = text[start:end], end
	}
	return names
}
